package profile

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	lockSchema    = "x07.arch.contracts.lock@0.1.0"
	builtInBudget = "archive_extract_safe_v1"
	relockHint    = "if the change is meant, run `midenpkg archive check --write-lock`"
)

// Check validates the project in root against the operations on offer, and
// returns its profiles' ids and what it found. With writeLock it records the
// files in the lock instead of comparing them, unless one is at fault.
func Check(root string, operations []string, writeLock bool) (ids []string, findings []*Finding, err error) {
	p := readProject(root)
	ids = []string{}
	for _, entry := range p.index.entries {
		ids = append(ids, entry.id)
		p.checkOperations(entry, operations)
		p.checkBudget(entry)
	}
	if len(p.findings) > 0 {
		return ids, p.findings, nil
	}
	old, readable := p.readLock()
	if writeLock {
		return ids, nil, p.updated(old).write(filepath.Join(root, LockPath))
	}
	if readable {
		current := p.updated(old)
		p.compare(old.Indexes, current.Indexes)
		p.compare(old.Files, current.Files)
	}
	return ids, p.findings, nil
}

func (p *project) checkOperations(entry indexEntry, operations []string) {
	for element := range entry.at.Get("ops_allowed").Elements() {
		op, _ := element.Text()
		if slices.Contains(operations, op) {
			continue
		}
		hint := "the operations are " + strings.Join(operations, ", ")
		if likely := diag.Suggest(op, operations); likely != "" {
			hint = fmt.Sprintf("did you mean %q?", likely)
		}
		p.report(codeOpUnknown, IndexPath, element.Errorf("unknown operation %q", op), hint)
	}
}

func (p *project) checkBudget(entry indexEntry) {
	name := "arch/budgets/profiles/" + entry.budget + ".budget.json"
	if _, err := os.Stat(filepath.Join(p.root, name)); err != nil && entry.budget != builtInBudget {
		fault := entry.at.Get("budget_profile_id").Errorf("budget profile %q does not exist", entry.budget)
		p.report(codeBudgetMissing, IndexPath, fault, fmt.Sprintf("use %q, or add %s", builtInBudget, name))
	}
}

// A lock pins the canonical form of each file. The fields are in key order.
type lock struct {
	Files         map[string]pin `json:"files"`
	Indexes       map[string]pin `json:"indexes"`
	SchemaVersion string         `json:"schema_version"`
}

type pin struct {
	SHA256 string `json:"jcs_sha256_hex"`
}

var digestRule = textRule{"64 lower-case hex digits", func(s string) bool {
	return len(s) == 64 && strings.Trim(s, "0123456789abcdef") == ""
}}

func (p *project) readLock() (l lock, readable bool) {
	missing := Finding{Code: codeLockMissing, Hint: "run `midenpkg archive check --write-lock`"}
	readable = p.read(LockPath, missing, codeLockMismatch, func(r *reader, doc strictjson.Value) {
		top := r.object(doc, "the lock", "files indexes schema_version", "")
		top.text("schema_version", oneOf(lockSchema))
		l.Files, l.Indexes = parsePins(r, top.Get("files")), parsePins(r, top.Get("indexes"))
	})
	return l, readable
}

func parsePins(r *reader, v strictjson.Value) map[string]pin {
	pins := map[string]pin{}
	for name, member := range v.Members() {
		pins[name] = pin{r.object(member, "a pin", "jcs_sha256_hex", "").text("jcs_sha256_hex", digestRule)}
	}
	return pins
}

// updated returns the lock for today's files. Other tools pin their contracts
// in the same lock, so pins outside arch/archive/ are carried over.
func (p *project) updated(old lock) lock {
	l := lock{Files: map[string]pin{}, Indexes: map[string]pin{}, SchemaVersion: lockSchema}
	maps.Copy(l.Files, old.Files)
	maps.Copy(l.Indexes, old.Indexes)
	maps.DeleteFunc(l.Files, func(name string, _ pin) bool { return strings.HasPrefix(name, "arch/archive/") })
	l.Indexes[IndexPath] = pin{p.digests[IndexPath]}
	for _, entry := range p.index.entries {
		l.Files[entry.path] = pin{p.digests[entry.path]}
	}
	return l
}

func (p *project) compare(old, current map[string]pin) {
	all := maps.Clone(current)
	maps.Copy(all, old)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		var fault string
		switch {
		case old[name] == current[name]:
			continue
		case old[name] == pin{}:
			fault = "not in " + LockPath
		case current[name] == pin{}:
			fault = "in " + LockPath + " but not in the index"
		default:
			fault = "changed since " + LockPath + " was written"
		}
		p.report(codeLockMismatch, name, errors.New(fault), relockHint)
	}
}

func (l lock) write(name string) error {
	text, err := json.MarshalIndent(l, "", "  ")
	if err != nil {
		return err
	}
	return atomicfs.WriteFile(name, append(text, '\n'), 0o644)
}
