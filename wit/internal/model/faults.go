package model

import (
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// MaxFaults caps the faults of one run. Each may cost a pass over the input.
const MaxFaults = 20

// Faults collects diagnostics, at most one for each place. A step that fails
// panics with its diagnostic; Try goes on after it, and Catch ends the run.
type Faults struct{ List diag.List }

// Add records a fault. The last one that there is room for ends the run.
func (f *Faults) Add(fault *diag.Diagnostic) {
	f.record(fault)
	if len(f.List) == MaxFaults {
		panic(fault)
	}
}

func (f *Faults) record(fault *diag.Diagnostic) {
	samePlace := func(d *diag.Diagnostic) bool {
		return d.File == fault.File && d.Line == fault.Line && d.Column == fault.Column
	}
	if len(f.List) < MaxFaults && !slices.ContainsFunc(f.List, samePlace) {
		f.List = append(f.List, fault)
	}
}

// Try runs a step, and returns the fault that ended it after adding it, or nil.
func (f *Faults) Try(step func()) (fault *diag.Diagnostic) {
	defer func() {
		if fault = asFault(recover()); fault != nil {
			f.Add(fault)
		}
	}()
	step()
	return nil
}

// Catch turns a panic with a diagnostic into an error that has all the faults. It must be deferred.
func (f *Faults) Catch(err *error) {
	if fault := asFault(recover()); fault != nil {
		f.record(fault)
		*err = f.Err()
	}
}

// Err returns nil, the one fault, or a list of them in file order.
func (f *Faults) Err() error {
	if len(f.List) == 1 {
		return f.List[0]
	}
	return f.List.Err()
}

// Catch turns a panic with a diagnostic into an error. It must be deferred. The
// encoder and the WAT parser stop at their first fault that way.
func Catch(err *error) {
	if fault := asFault(recover()); fault != nil {
		*err = fault
	}
}

// asFault lets any other panic go on.
func asFault(recovered any) *diag.Diagnostic {
	fault, ok := recovered.(*diag.Diagnostic)
	if !ok && recovered != nil {
		panic(recovered)
	}
	return fault
}
