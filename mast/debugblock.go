package mast

import (
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// Debug data is dropped, but it has no length prefix: the only way to the end of
// a forest is through every table.

const (
	decoratorSize = 5 // kind and offset
	idSize        = 4

	// emptyDecoratorTables is what follows the advice map of a 0.0.0 forest that
	// has no debug data: seven lists of length zero.
	emptyDecoratorTables = "\x01\x01\x01\x01\x01\x01\x01"
)

// skipDecorators passes over the debug data of version 0.0.0.
func skipDecorators(r *midenwire.Reader, decorators int) {
	skipMessages(r, "error messages", midenwire.FeltSize)
	skipDataAndStrings(r, "decorator data")
	r.Skip("decorators", int64(decorators)*decoratorSize)
	const perOp, perNode = "operation decorators", "node decorators"
	r.Each(perOp, 2, func() {
		r.Vint(perOp)
		skipOpIDs(r, perOp)
	})
	for range 2 { // before and after a node
		r.Each(perNode, 2, func() {
			r.Vint(perNode)
			r.SkipList(perNode, idSize)
		})
	}
}

// skipDebugBlock passes over the debug data of versions 0.0.2 and 0.0.3.
func skipDebugBlock(r *midenwire.Reader, form *release.Forest, whole bool) {
	skipDataAndStrings(r, "decorator data")
	r.SkipList("decorators", decoratorSize)
	skipMessages(r, "error messages", midenwire.FeltSize)
	skipIndex(r, "operation decorators", 2)
	skipIndex(r, "decorators before nodes", 1)
	skipIndex(r, "decorators after nodes", 1)
	skipMessages(r, "procedure names", wordSize)
	skipDataAndStrings(r, "source operation data")
	r.SkipList("source operations", idSize)
	skipOpIDs(r, "source operation index")
	skipVints(r, "source operation index")

	// Miden VM 0.21.0 stops here, and 0.21.1 added the variables under the same
	// version. They are taken to be absent when what follows is not a variable table.
	before := *r
	skipVariables(r)
	if form.OptionalVariables && r.Err() != nil && (!whole || before.Remaining() == 0) && isFault(r.Err()) {
		*r = before
	}
}

// variableLocationSizes gives the bytes that follow each tag of a variable's
// location, but for expressionLocation, which is counted.
var variableLocationSizes = [...]int64{1, 4, 8, 2, 0, 12}

const expressionLocation = 4

func skipVariables(r *midenwire.Reader) {
	const field = "debug variables"
	variables := 0
	r.Each(field, 1, func() {
		variables++
		r.SkipList(field, 1) // name
		switch tag := r.U8(field); {
		case tag == expressionLocation:
			r.SkipList(field, 1)
		case int(tag) < len(variableLocationSizes):
			r.Skip(field, variableLocationSizes[tag])
		default:
			r.Failf(r.Offset()-1, field, "unknown kind of location %d", tag)
		}
		for range 2 { // type and argument number
			if r.Bool(field) {
				r.Skip(field, idSize)
			}
		}
		if r.Bool(field) { // file, line and column
			r.SkipList(field, 1)
			r.Skip(field, 8)
		}
	})
	start := r.Offset()
	if ids := skipIndex(r, "debug variable index", 2); ids > 0 && variables == 0 {
		r.Failf(start, "debug variable index", "refers to variables, and there are none")
	}
}

// skipIndex passes over a list of ids and the levels of offsets into it, and
// returns the number of ids.
func skipIndex(r *midenwire.Reader, field string, levels int) int {
	ids := r.SkipList(field, idSize)
	for range levels {
		skipVints(r, field)
	}
	return ids
}

func skipVints(r *midenwire.Reader, field string) { r.Each(field, 1, func() { r.Vint(field) }) }

func skipOpIDs(r *midenwire.Reader, field string) {
	r.Each(field, 1+idSize, func() {
		r.Vint(field)
		r.Skip(field, idSize)
	})
}

func skipMessages(r *midenwire.Reader, field string, keySize int) {
	r.Each(field, keySize+1, func() {
		r.Skip(field, int64(keySize))
		r.SkipList(field, 1)
	})
}

func skipDataAndStrings(r *midenwire.Reader, field string) {
	r.SkipList(field, 1)
	skipVints(r, "string table")
	r.SkipList("string table", 1)
}
