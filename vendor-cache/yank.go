package vendorcache

import (
	"os"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/manifest"
)

// maxReasonBytes is more than a registry lets the reason for a yank have.
const maxReasonBytes = 64 << 10

// NoteYank remembers whether a registry was last seen to have yanked the package
// with digest d, so that a build which makes no request can warn. It is only
// advice, so a failure to write it is ignored.
func (c *Cache) NoteYank(d manifest.Digest, yanked bool, reason string) {
	was, wasYanked := c.Yank(d)
	switch {
	case !yanked && wasYanked:
		_ = os.Remove(c.path(d, yankSuffix))
	case yanked && (!wasYanked || was != reason) && os.MkdirAll(c.shard(d), 0o777) == nil:
		_ = atomicfs.WriteFile(c.path(d, yankSuffix), []byte(reason), 0o666)
	}
}

// Yank returns what [Cache.NoteYank] was last told of digest d.
func (c *Cache) Yank(d manifest.Digest) (reason string, yanked bool) {
	data, err := regfile.Read(c.path(d, yankSuffix), maxReasonBytes)
	return string(data), err == nil
}
