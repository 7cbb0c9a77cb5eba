// Package contract reads what makes a package a Miden smart contract: an account
// component's storage slots, a note's storage schema, and the attributes that give
// procedures their roles. Start with [Read]. It touches no file system.
package contract

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// The IDs of the sections that describe a contract.
const (
	ComponentSection   = "account_component_metadata"
	NoteStorageSection = "note_storage_schema"
)

// Limits on those sections, in bytes.
const (
	// MaxComponentBytes leaves room for some 60,000 default entries of maps.
	MaxComponentBytes = 4 << 20
	// MaxNoteStorageBytes is the limit of Miden's own reader.
	MaxNoteStorageBytes = 64 << 10
)

// A Source is a package in either container.
type Source struct {
	Kind    masp.Kind
	MAST    mast.Version // tells which releases of the protocol the package is for
	Exports []masp.Export

	// Section returns the data of the first section with that ID, or an error that
	// matches fs.ErrNotExist. It need not return more than limit+1 bytes.
	Section func(id string, limit int64) ([]byte, error)
}

// SourceOf returns a .masp as a [Source].
func SourceOf(p *masp.Package) Source {
	exports := p.Exports
	if p.Library != nil {
		exports = p.Library
	}
	return Source{Kind: p.Kind, MAST: p.Forest().Version(), Exports: exports, Section: func(id string, _ int64) ([]byte, error) {
		for _, section := range p.Sections {
			if section.ID == id {
				return section.Data, nil
			}
		}
		return nil, fs.ErrNotExist
	}}
}

// A Contract is what the Miden protocol makes of a package. No list in it is nil.
type Contract struct {
	Kind        string       `json:"kind"` // the package's, as the Miden tools name it
	Component   *Component   `json:"component"`
	NoteStorage *NoteStorage `json:"note_storage"`
	Procedures  []Procedure  `json:"procedures"` // those that have a role

	// Problems are the reasons for which Miden's tools would refuse the contract or could not use it.
	// They do not make the package invalid.
	Problems []string `json:"problems"`
}

// A Procedure is an export in one of its roles.
type Procedure struct {
	Path string `json:"path"`
	Role Role   `json:"role"`
}

// Read returns nil for a package with nothing of a contract in it.
func Read(s Source) *Contract {
	c := &Contract{Kind: s.Kind.String(), Procedures: []Procedure{}, Problems: []string{}}
	form := release.ForestOf(uint8(s.MAST))
	if form == nil {
		return nil
	}
	hasMetadata := c.readSection(s, ComponentSection, MaxComponentBytes, func(data []byte) (err error) {
		c.Component, err = parseComponent(data, form.ListsAccountTypes)
		return err
	})
	hasSchema := c.readSection(s, NoteStorageSection, MaxNoteStorageBytes, func(data []byte) (err error) {
		c.NoteStorage, err = parseNoteStorage(data)
		return err
	})
	isComponent := hasMetadata || s.Kind == masp.AccountComponent
	c.listProcedures(s.Exports, isComponent && form.UnmarkedAccountProcedures)

	if isComponent && !hasMetadata {
		c.problemf("the account component has no %s section, so the Miden client cannot make an account from it", ComponentSection)
	}
	switch {
	case form.UnmarkedAccountProcedures:
	case isComponent && Count(c, AccountProcedure)+Count(c, AuthScript) == 0:
		c.problemf("no procedure of the account component is marked @%s or @%s, so an account would get none of them", AccountProcedure, AuthScript)
	case s.Kind == masp.Note && Count(c, NoteScript) == 0:
		c.problemf("no procedure of the note is marked @%s, so it has no entry", NoteScript)
	case s.Kind == masp.TransactionScript && Count(c, TransactionScript) == 0:
		c.problemf("no procedure of the transaction script is marked @%s, so it has no entry", TransactionScript)
	}
	if !isComponent && !hasSchema && len(c.Procedures) == 0 && s.Kind != masp.Note && s.Kind != masp.TransactionScript {
		return nil
	}
	return c
}

// readSection reports whether the package has the section, readable or not.
func (c *Contract) readSection(s Source, id string, limit int64, parse func([]byte) error) bool {
	data, err := s.Section(id, limit)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return false
	case err == nil && int64(len(data)) > limit:
		err = fmt.Errorf("it is larger than the limit of %d bytes", limit)
	case err == nil:
		err = parse(data)
	}
	if err != nil {
		c.problemf("the section %s cannot be read: %s", id, diag.Text(err))
	}
	return true
}

func (c *Contract) listProcedures(exports []masp.Export, allInAccount bool) {
	isInternal := Internal(exports)
	for _, e := range exports {
		roles := Markers(e)
		if allInAccount && len(roles) == 0 && e.Kind == masp.ProcedureExport && !isInternal(e) {
			roles = []Role{AccountProcedure}
		}
		for _, role := range roles {
			c.Procedures = append(c.Procedures, Procedure{e.Path, role})
		}
	}
}

// Count returns the number of procedures that have a role.
func Count(c *Contract, role Role) (n int) {
	for _, p := range c.Procedures {
		if p.Role == role {
			n++
		}
	}
	return n
}

func (c *Contract) problemf(format string, args ...any) {
	c.Problems = append(c.Problems, fmt.Sprintf(format, args...))
}

// A Role is what the protocol uses a procedure for. It is named as its attribute is.
type Role string

// The roles.
const (
	AccountProcedure  Role = "account_procedure"
	AuthScript        Role = "auth_script"
	NoteScript        Role = "note_script"
	TransactionScript Role = "transaction_script"
)

// Text returns the role in words.
func (r Role) Text() string {
	return roleTexts[r]
}

var roleTexts = map[Role]string{
	AccountProcedure: "account procedure", AuthScript: "authentication procedure",
	NoteScript: "note entry", TransactionScript: "transaction entry",
}

// Markers returns the roles that an export's attributes give it.
func Markers(e masp.Export) (roles []Role) {
	for _, attribute := range e.Attributes {
		if role := Role(attribute.Name); role.Text() != "" && !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
	}
	return roles
}
