package builder

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
)

// A LossKind is a kind of thing that a .masp cannot hold.
type LossKind string

// The kinds of loss.
const (
	LossRodata       LossKind = maspconv.LostRodata       // memory segments, of the package or a dependency
	LossStart        LossKind = maspconv.LostStart        // a library's start procedure
	LossVendored     LossKind = maspconv.LostVendored     // the code of a vendored package, unless linked
	LossDependencies LossKind = maspconv.LostDependencies // the record of one that was not found
	LossMidenVersion LossKind = maspconv.LostMidenVersion // a minimum above what the code implies
	LossDocs         LossKind = maspconv.LostDocs         // etc/docs
	LossFiles        LossKind = maspconv.LostFiles        // other files under etc/
)

// LossKinds lists every kind of loss.
func LossKinds() []LossKind {
	return []LossKind{LossRodata, LossStart, LossVendored, LossDependencies, LossMidenVersion, LossDocs, LossFiles}
}

// A Loss is a part of a package that a .masp cannot hold.
type Loss struct {
	Kind LossKind `json:"kind"`
	What string   `json:"what"`
}

// A LossError lists the losses that stopped an [Export].
type LossError struct{ Losses []Loss }

func (e *LossError) Error() string {
	text := "a .masp cannot hold all of this package; it would lack"
	for _, loss := range e.Losses {
		text += "\n  - " + loss.What
	}
	return text
}

func acceptLosses(losses []maspconv.Loss, drop []LossKind, kind manifest.Kind) ([]Loss, error) {
	dropped, refused := []Loss{}, &LossError{}
	needed := slices.Clone(drop)
	for _, found := range losses {
		loss := Loss{LossKind(found.Kind), found.What}
		if slices.Contains(drop, loss.Kind) {
			dropped = append(dropped, loss)
		} else {
			refused.Losses, needed = append(refused.Losses, loss), append(needed, loss.Kind)
		}
	}
	if len(refused.Losses) == 0 {
		return dropped, nil
	}
	remedies := map[LossKind]string{
		LossVendored:     "--link merges vendored code in",
		LossDependencies: "--with FILE or --registry supplies a dependency",
	}
	if kind == manifest.Program {
		remedies[LossRodata] = "--load-rodata makes the program load its rodata"
	}
	var advice, words []string
	for _, kind := range LossKinds() {
		if slices.Contains(needed, kind) {
			words = append(words, string(kind))
			if remedies[kind] != "" && !slices.Contains(drop, kind) {
				advice = append(advice, remedies[kind])
			}
		}
	}
	advice = append(advice, "--drop "+strings.Join(words, ",")+" exports it all the same")
	return nil, diag.WithHint(refused, "%s", strings.Join(advice, "; "))
}
