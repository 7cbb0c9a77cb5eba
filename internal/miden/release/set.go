package release

import (
	"slices"
	"strings"
)

// A Set is some rows of the table, oldest first.
type Set []*Row

// Where returns the rows that pass a test.
func Where(test func(*Row) bool) Set { return Set(table).Where(test) }

// Where returns the rows of s that pass a test.
func (s Set) Where(test func(*Row) bool) Set {
	var passed Set
	for _, r := range s {
		if test(r) {
			passed = append(passed, r)
		}
	}
	return passed
}

// Has reports whether r is in s.
func (s Set) Has(r *Row) bool { return slices.Contains(s, r) }

// From returns the rows of s that have a release not below minimum, which may be "".
func (s Set) From(minimum string) Set {
	return s.Where(func(r *Row) bool { return r.Latest().Satisfies(minimum) })
}

// First returns the oldest row of s, or nil.
func (s Set) First() *Row {
	if len(s) == 0 {
		return nil
	}
	return s[0]
}

// Last returns the newest row of s, or nil.
func (s Set) Last() *Row {
	if len(s) == 0 {
		return nil
	}
	return s[len(s)-1]
}

// String names the releases, as in "0.23", "0.21 and 0.22" or "0.30 to 0.35". It
// is "" for none. A range covers only the releases that the table has.
func (s Set) String() string {
	var ranges []string
	for start := 0; start < len(s); {
		end := start
		for end+1 < len(s) && s[end+1].index() == s[end].index()+1 {
			end++
		}
		ranges = append(ranges, rangeText(s[start], s[end], end-start))
		start = end + 1
	}
	return strings.Join(ranges, ", ")
}

func (r *Row) index() int { return slices.Index(table, r) }

// series returns "0.35" for 0.35.2, and a pre-release whole.
func series(version string) string {
	if strings.Contains(version, "-") {
		return version
	}
	return version[:strings.LastIndexByte(version, '.')]
}

func rangeText(first, last *Row, steps int) string {
	from, to := series(first.First), series(last.Last)
	startsWithin := first.index() > 0 && series(table[first.index()-1].Last) == from
	endsWithin := last != Newest() && series(table[last.index()+1].First) == to
	if startsWithin || endsWithin && from == to {
		from = first.First
	}
	if endsWithin || startsWithin && series(first.First) == to {
		to = last.Last
	}
	switch {
	case from == to:
		return from
	case !startsWithin && !endsWithin && len(seriesOf(table[first.index():][:steps+1])) == 2:
		return from + " and " + to
	}
	return from + " to " + to
}

func seriesOf(rows []*Row) []string {
	names := make([]string, len(rows))
	for i, r := range rows {
		names[i] = series(r.First)
	}
	return slices.Compact(names)
}

// ChangesBetween returns the rows at which something may have changed for code
// that was written for one of from and is to run on to. It is empty if to is
// one of them.
func ChangesBetween(from Set, to *Row) Set {
	if len(from) == 0 || from.Has(to) {
		return nil
	}
	oldest, newest := min(from.First().index(), to.index()), max(from.Last().index(), to.index())
	return Set(table[oldest+1 : newest+1]).Where(func(r *Row) bool { return len(r.Changed) > 0 })
}
