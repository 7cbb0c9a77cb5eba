package manifest

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

// The limits of [About]. Registries repeat these fields for every version, so they are small.
const (
	maxDescriptionBytes = 2048
	maxLicenseBytes     = 256
	maxAuthors          = 32
	maxAuthorBytes      = 256
	maxRepositoryBytes  = 1024
	maxKeywords         = 16
	maxKeywordBytes     = 64
)

// About holds the keys of [package] that describe a package to people. Each is optional.
// A package stores them in etc/midenpkg.toml, since its header has no field for them.
type About struct {
	Description string   `json:"description,omitempty"`
	License     string   `json:"license,omitempty"` // an SPDX expression
	Authors     []string `json:"authors,omitempty"`
	Repository  string   `json:"repository,omitempty"`
	Keywords    []string `json:"keywords,omitempty"`
	Readme      string   `json:"readme,omitempty"` // a slash-separated path in the package folder
}

// IsZero reports whether no field is set.
func (a About) IsZero() bool { return a.Encode() == "" }

// Encode returns a line of TOML for each field that is set. The same value gives the same text in every release.
func (a About) Encode() string {
	var lines strings.Builder
	text := func(key, value string) {
		if value != "" {
			fmt.Fprintf(&lines, "%s = %s\n", key, tomltree.Quote(value))
		}
	}
	list := func(key string, values []string) {
		if len(values) > 0 {
			fmt.Fprintf(&lines, "%s = %s\n", key, tomltree.QuoteList(values))
		}
	}
	text("description", a.Description)
	text("license", a.License)
	list("authors", a.Authors)
	text("repository", a.Repository)
	list("keywords", a.Keywords)
	text("readme", a.Readme)
	return lines.String()
}

// Validate holds each field to its limit and its form, and returns the first fault. It does
// not look the licence up, since a later release may know more of them; see [CheckLicense].
func (a About) Validate() error {
	faults := []error{
		checkDescription(a.Description),
		checkLine("the license", a.License, maxLicenseBytes),
		checkCount("authors", a.Authors, maxAuthors),
		checkRepository(a.Repository),
		checkCount("keywords", a.Keywords, maxKeywords),
	}
	for _, author := range a.Authors[:min(len(a.Authors), maxAuthors)] {
		faults = append(faults, checkAuthor(author))
	}
	for _, keyword := range a.Keywords[:min(len(a.Keywords), maxKeywords)] {
		faults = append(faults, checkKeyword(keyword))
	}
	if a.Readme != "" {
		faults = append(faults, checkInnerPath(a.Readme))
	}
	for _, fault := range faults {
		if fault != nil {
			return fault
		}
	}
	return nil
}

func (p *parser) readAbout(fields *table) About {
	a := About{
		Description: p.text(fields.Get("description"), checkDescription),
		License:     p.text(fields.Get("license"), CheckLicense),
		Authors:     p.texts(fields.Get("authors"), checkAuthor),
		Repository:  p.text(fields.Get("repository"), checkRepository),
		Keywords:    p.texts(fields.Get("keywords"), checkKeyword),
		Readme:      p.path(fields.Get("readme"), checkInnerPath),
	}
	if err := checkCount("authors", a.Authors, maxAuthors); err != nil {
		p.check(fields.Get("authors").KeyAt, err)
	}
	if err := checkCount("keywords", a.Keywords, maxKeywords); err != nil {
		p.check(fields.Get("keywords").KeyAt, err)
	}
	return a
}

func checkCount(what string, items []string, limit int) error {
	if len(items) > limit {
		return fmt.Errorf("there are %d %s, and the limit is %d", len(items), what, limit)
	}
	return nil
}

func checkLine(what, text string, limit int) error {
	switch {
	case len(text) > limit:
		return fmt.Errorf("%s has %d bytes, and the limit is %d", what, len(text), limit)
	case !utf8.ValidString(text):
		return fmt.Errorf("%s is not valid UTF-8", what)
	case strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("%s holds a control character", what)
	}
	return nil
}

// checkDescription allows several lines, as Cargo does.
func checkDescription(description string) error {
	oneLine := strings.NewReplacer("\n", " ", "\t", " ").Replace(description)
	err := checkLine("the description", oneLine, maxDescriptionBytes)
	if len(description) > maxDescriptionBytes {
		return advise(err, `put the long text in a file, and name it with readme = "README.md"`)
	}
	return err
}

func checkAuthor(author string) error {
	if strings.TrimSpace(author) == "" {
		return errors.New("an author is empty")
	}
	return checkLine("an author", author, maxAuthorBytes)
}

func checkKeyword(keyword string) error {
	if strings.TrimSpace(keyword) == "" {
		return errors.New("a keyword is empty")
	}
	return checkLine("a keyword", keyword, maxKeywordBytes)
}

func checkRepository(address string) error {
	if err := checkLine("the repository", address, maxRepositoryBytes); err != nil {
		return err
	}
	if strings.ContainsFunc(address, unicode.IsSpace) {
		return advise(errors.New("the repository holds a space"), `give its address, such as "https://example.com/team/wallet"`)
	}
	// An address copied from a git remote can hold an access token, which would then be published.
	if u, err := url.Parse(address); err == nil && u.User != nil {
		if _, hasPassword := u.User.Password(); hasPassword || strings.HasPrefix(u.Scheme, "http") {
			return advise(errors.New("the repository's address holds a user name or password"), `leave out what comes before the "@"`)
		}
	}
	return nil
}
