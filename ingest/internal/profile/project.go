package profile

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
)

// Where a project keeps its files, from its root.
const (
	IndexPath = "arch/archive/index.x07archive.json"
	LockPath  = "arch/contracts.lock.json"
)

const (
	maxFileBytes = 1 << 20 // an index of a thousand profiles is half this
	maxDepth     = 16      // the schemas need four levels
)

const (
	codeIndexMissing   = "E_ARCH_ARCHIVE_INDEX_MISSING"
	codeProfileMissing = "E_ARCH_ARCHIVE_PROFILE_MISSING"
	codeSchemaInvalid  = "E_ARCH_ARCHIVE_SCHEMA_INVALID"
	codeBudgetMissing  = "E_ARCH_ARCHIVE_BUDGET_PROFILE_MISSING"
	codeOpUnknown      = "E_ARCH_ARCHIVE_OP_UNKNOWN"
	codeLockMismatch   = "E_ARCH_CONTRACTS_LOCK_MISMATCH"
	codeLockMissing    = "W_ARCH_CONTRACTS_LOCK_MISSING"
)

// FindRoot returns the project root that serves dir: dir itself if it has an
// index, else the top of the repository around it if that has one, else dir.
// Folders above a repository are other people's, and are never consulted.
func FindRoot(dir string) string {
	if hasIndex(dir) {
		return dir
	}
	at, err := filepath.Abs(dir)
	for ; err == nil && at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Lstat(filepath.Join(at, ".git")); err != nil {
			continue
		}
		if hasIndex(at) {
			return at
		}
		break
	}
	return dir
}

func hasIndex(root string) bool {
	_, err := os.Lstat(filepath.Join(root, IndexPath))
	return err == nil
}

// A project is what the index and its profile files say, and what is wrong with them.
type project struct {
	root     string
	index    index
	profiles []*Profile
	digests  map[string]string // of each file that was read, by path
	findings []*Finding
}

func readProject(root string) *project {
	p := &project{root: root, digests: map[string]string{}}
	missing := Finding{Code: codeIndexMissing, Hint: "the built-in profiles apply without one; docs/archive-profiles.md shows how to write your own"}
	if !p.read(IndexPath, missing, codeSchemaInvalid, func(r *reader, doc strictjson.Value) { p.index = parseIndex(r, doc) }) {
		p.index = index{}
	}
	for _, entry := range p.index.entries {
		missing := Finding{Code: codeProfileMissing, Hint: "correct the profile_path of " + entry.id + " in " + IndexPath}
		p.read(entry.path, missing, codeSchemaInvalid, func(r *reader, doc strictjson.Value) {
			profile := parseProfile(r, doc)
			if len(r.faults) == 0 {
				checkAgainstIndex(r, doc, profile, entry)
			}
			p.profiles = append(p.profiles, profile)
		})
	}
	return p
}

func checkAgainstIndex(r *reader, doc strictjson.Value, profile *Profile, entry indexEntry) {
	if profile.ID != entry.id {
		r.fault(doc.Get("id"), "the index calls this profile %q, not %q", entry.id, profile.ID)
	}
	if kind := profile.Format + kindSuffix; !slices.Contains(entry.kinds, kind) {
		r.fault(doc.Get("kind"), "kind %q is not among the index's kinds_allowed for %q", kind, entry.id)
	}
	for _, format := range Formats {
		if profile.ID == SafeID(format) && profile.Format != format {
			r.fault(doc.Get("kind"), "profile %q must be of kind %q", profile.ID, format+kindSuffix)
		}
	}
}

// read parses one JSON file, records its digest, and reports whether it was faultless.
func (p *project) read(name string, missing Finding, invalidCode string, parse func(*reader, strictjson.Value)) bool {
	text, err := readText(filepath.Join(p.root, filepath.FromSlash(name)))
	if errors.Is(err, fs.ErrNotExist) {
		missing.Path, missing.Message = name, "the file does not exist"
		p.findings = append(p.findings, &missing)
		return false
	}
	var doc strictjson.Value
	if err == nil {
		doc, err = strictjson.Parse(text, maxDepth)
	}
	if err != nil {
		p.report(invalidCode, name, err, "")
		return false
	}
	sum := sha256.Sum256(doc.AppendCanonical(nil))
	p.digests[name] = hex.EncodeToString(sum[:])
	var r reader
	parse(&r, doc)
	for _, fault := range r.faults {
		p.report(invalidCode, name, fault, "")
	}
	return len(r.faults) == 0
}

func (p *project) report(code, name string, err error, hint string) {
	finding := &Finding{Code: code, Path: name, Message: err.Error(), Hint: hint}
	if located, ok := errors.AsType[*strictjson.Error](err); ok {
		finding.Line, finding.Column, finding.Message = located.Line, located.Column, located.Message
	} else if d, ok := errors.AsType[*diag.Diagnostic](err); ok {
		finding.Line, finding.Column, finding.Message, finding.Hint = d.Line, d.Column, d.Message, d.Hint
	}
	p.findings = append(p.findings, finding)
}

func readText(name string) ([]byte, error) {
	data, err := regfile.Read(name, maxFileBytes)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(name, data)
	return []byte(text), err
}
