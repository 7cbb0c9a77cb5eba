package registry

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

// parallelRequests hides a server's latency without tripping its rate limit.
const parallelRequests = 8

// ErrNoCatalog says that a registry does not list its packages, so that it cannot be searched.
var ErrNoCatalog = errors.New("it offers no catalogue of its packages")

// A Match is a version that a search found.
type Match struct {
	*Metadata
	Location string // of its registry, or of the cache
	Yank     *Yank
	By       string // for [Registry.SearchDigest]: "digest", "Miden digest" or "procedure root"
}

// Results are what a search found, and what it could not read.
type Results struct {
	Matches []Match

	// Problems are the entries and the registries that were left out. If no
	// registry could be searched at all, that is the search's error instead.
	Problems []error
}

// Search finds the packages whose name, description or keywords hold all of words,
// in any case, in the default registry and in each that a namespace is mapped to.
// A package is judged by its newest release that is not yanked. Matches of the
// name come first. No package is downloaded.
func (r *Registry) Search(ctx context.Context, words []string) (*Results, error) {
	words = strings.Fields(strings.ToLower(strings.Join(words, " ")))
	// The runs of characters that stand in an index as they are, with no JSON escape.
	fragments := strings.FieldsFunc(strings.Join(words, " "), func(c rune) bool { return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyz0123456789-_.", c) })
	results, err := r.searchEach(ctx, words, func(ctx context.Context, s *nameSearch) {
		if !s.mayHold(fragments) {
			return
		}
		if match := s.current(ctx); match != nil && holdsAll(match.Name+"\n"+match.About.Description+"\n"+strings.Join(match.About.Keywords, "\n"), words) {
			s.Matches = append(s.Matches, *match)
		}
	})
	if err != nil {
		return nil, err
	}
	rank := func(m Match) int {
		switch {
		case len(words) == 1 && (m.Name == words[0] || strings.HasSuffix(m.Name, "/"+words[0])):
			return 0
		case holdsAll(m.Name, words):
			return 1
		}
		return 2
	}
	if len(words) > 0 {
		slices.SortStableFunc(results.Matches, func(a, b Match) int { return cmp.Compare(rank(a), rank(b)) })
	}
	return results, nil
}

func holdsAll(text string, words []string) bool {
	if len(words) == 0 {
		return true
	}
	text = strings.ToLower(text)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// searchEach runs visit on every name of every registry, and returns the matches
// by name. A registry without a catalogue is asked for guesses, taken as names.
func (r *Registry) searchEach(ctx context.Context, guesses []string, visit func(context.Context, *nameSearch)) (*Results, error) {
	registries := []*Registry{r}
	for _, namespace := range slices.Sorted(maps.Keys(r.routes)) {
		if !slices.Contains(registries, r.routes[namespace]) {
			registries = append(registries, r.routes[namespace])
		}
	}
	results, searched := &Results{}, false
	for _, one := range registries {
		names, err := one.store.names(ctx)
		searched = searched || err == nil
		if err != nil {
			results.Problems = append(results.Problems, fmt.Errorf("registry %s cannot be searched: %w", one, err))
		}
		guessing := errors.Is(err, ErrNoCatalog)
		if guessing {
			names = slices.Clone(guesses)
		}
		names = slices.DeleteFunc(names, func(name string) bool { return r.For(name) != one || guessing && manifest.CheckName(name) != nil })
		for _, s := range one.visitNames(ctx, names, visit) {
			results.Matches = append(results.Matches, s.Matches...)
			if !guessing {
				results.Problems = append(results.Problems, s.Problems...)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !searched && len(results.Matches) == 0 {
		return nil, errors.Join(results.Problems...)
	}
	slices.SortStableFunc(results.Matches, func(a, b Match) int { return strings.Compare(a.Name, b.Name) })
	return results, nil
}

func (r *Registry) visitNames(ctx context.Context, names []string, visit func(context.Context, *nameSearch)) []Results {
	workers := parallelRequests
	if _, isLocal := r.store.(*folder); isLocal {
		workers = runtime.GOMAXPROCS(0)
	}
	results := make([]Results, len(names))
	var next atomic.Int64
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(names)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				s := nameSearch{Results: &results[i], registry: r, name: names[i]}
				if s.open(ctx) {
					visit(ctx, &s)
				}
			}
		})
	}
	group.Wait()
	return results
}

// A nameSearch reads the versions of one name. It goes past the registry's
// memory, so that a search keeps only what it finds.
type nameSearch struct {
	*Results
	registry *Registry
	name     string
	listing  *listing
}

func (s *nameSearch) open(ctx context.Context) bool {
	var err error
	if s.listing, err = s.registry.store.list(ctx, s.name); err != nil {
		s.report(s.name, err)
		return false
	}
	for _, err := range s.listing.damage {
		s.report(s.name, err)
	}
	return true
}

func (s *nameSearch) report(subject string, err error) {
	s.Problems = append(s.Problems, s.registry.withSubject(subject, err))
}

func (s *nameSearch) list() (*listing, error) { return s.listing, nil }

// mayHold spares decoding an index whose text lacks one of words. An entry that
// is not JSON is left to the decoder, which reports it.
func (s *nameSearch) mayHold(words []string) bool {
	if s.listing.entries == nil {
		return true
	}
	for _, entry := range s.listing.entries {
		if holdsAll(entry, words) || !json.Valid([]byte(entry)) {
			return true
		}
	}
	return false
}

// read returns nil for a version that cannot be read, and reports it.
func (s *nameSearch) read(ctx context.Context, version string) *Match {
	match := &Match{Location: s.registry.String()}
	var err error
	if match.Metadata, err = readMetadata(ctx, s.registry.store, s.name, version, s.list); err == nil {
		match.Yank, err = s.registry.store.yank(ctx, match.Metadata, s.list)
	}
	if err != nil && !errors.Is(err, ErrNotFound) {
		s.report(s.name+"@"+version, err)
	}
	if err != nil {
		return nil
	}
	if match.aboutFault != nil {
		s.report(match.ID(), fmt.Errorf("its description is left out: %w", match.aboutFault))
	}
	return match
}

// current returns the version that stands for the package, or nil.
func (s *nameSearch) current(ctx context.Context) *Match {
	var yanked *Match
	for _, version := range byPreference(s.listing.versions) {
		match := s.read(ctx, version)
		if match != nil && match.Yank == nil {
			return match
		}
		yanked = cmp.Or(yanked, match)
	}
	return yanked
}

// byPreference orders sorted versions from the newest release down, and then the pre-releases.
func byPreference(versions []string) []string {
	if len(versions) < 2 {
		return versions
	}
	var releases, previews []string
	for _, version := range slices.Backward(versions) {
		if v, _ := semreq.ParseVersion(version); v.Prerelease() == "" {
			releases = append(releases, version)
		} else {
			previews = append(previews, version)
		}
	}
	return append(releases, previews...)
}
