//go:build !amd64 || purego

package midenhash

func (f Func) drain(q *queue, in Inputs) { f.drainSingly(q, in) }
