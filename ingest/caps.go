package ingest

import (
	"errors"
	"math"

	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/plugins/host"
)

const (
	// ratioFloorBytes is the output below which no ratio is suspect: tar pads
	// even an empty archive to 10 KiB, which gzip stores in 45 bytes.
	ratioFloorBytes = 64 << 10
	// lenientRatioFloorBytes also lets a small disk image pass, and harms no machine.
	lenientRatioFloorBytes = 32 << 20

	// A profile counts files, but folders and links cost memory and inodes too.
	// They get this many for each file allowed, and never fewer than for the default.
	othersPerEntry = 5
	defaultEntries = 20000

	// namesPerEntry is the bytes of names allowed for each file allowed.
	namesPerEntry = 4096

	// maxCountableEntries keeps a count within an int32, whatever the profile says.
	maxCountableEntries = math.MaxInt32 / (othersPerEntry + 1)
)

// caps holds an archive to a profile's limits. The host hands over exactly as
// many bytes as an entry's size, or fails, so a cap on sizes is one on real
// bytes that refuses a bomb before any of it is read.
type caps struct {
	job                         *job
	maxEntries, maxOthers       int64
	maxNames                    int64
	maxFile, maxWrite, maxTotal int64

	entries, others, names, total int64
	// The most that one file or link has needed, and what a plugin may have sent as names and data.
	largestFile, longestLink, sent int64
}

func newCaps(j *job) caps {
	entries := min(j.limits[profile.MaxEntries], maxCountableEntries)
	c := caps{
		job: j, maxEntries: entries,
		maxOthers: max(entries, defaultEntries) * othersPerEntry, maxNames: max(entries, defaultEntries) * namesPerEntry,
		maxFile: j.limits[profile.MaxFileBytes], maxWrite: math.MaxInt64, maxTotal: j.limits[profile.MaxTotalOutBytes],
	}
	if limit := j.limits[profile.MaxWriteBytes]; limit > 0 && j.result.op == opExtract {
		c.maxWrite = limit
	}
	if j.isSurvey {
		chosen := max(min(j.chosenLimits[profile.MaxEntries], maxCountableEntries), defaultEntries)
		c.maxOthers, c.maxNames = max(chosen*othersPerEntry, surveyEntries), chosen*namesPerEntry
		return c
	}
	// A listing keeps nothing. It needs a bound only on what is inflated for the checksums.
	if j.result.op == opList {
		c.maxFile = math.MaxInt64
		if inflated, _ := c.inflateCap(); inflated > 0 || j.result.Format == formatTar {
			c.maxTotal = math.MaxInt64
		}
	}
	return c
}

func (c *caps) ratioFloor() int64 {
	if c.job.isStrict() {
		return ratioFloorBytes
	}
	return lenientRatioFloorBytes
}

// inflateCap returns the tighter of the two inflation caps and its name, or 0 if both are off.
func (c *caps) inflateCap() (bytes int64, limit string) {
	bytes, ratio := c.job.limits[profile.MaxInflateOutBytes], c.job.limits[profile.MaxInflateRatioX100]
	if ratio > 0 && c.job.size <= math.MaxInt64/ratio {
		if byRatio := max(c.job.size*ratio/100, c.ratioFloor()); bytes == 0 || byRatio < bytes {
			return byRatio, profile.MaxInflateRatioX100
		}
	}
	return bytes, profile.MaxInflateOutBytes
}

func (c *caps) hostOptions() host.Options {
	inflated, _ := c.inflateCap()
	if inflated == 0 && c.job.result.op != opList { // or the host's default would undercut a generous profile
		inflated = max(c.maxTotal, 1<<40)
	}
	return host.Options{
		SkipContent: c.job.result.op == opList, Lenient: !c.job.isStrict(),
		MaxInflated: inflated, MaxEntries: int(c.maxEntries + c.maxOthers + 1),
	}
}

func (c *caps) hostLimitIssue(err error) *Issue {
	bytes, limit := c.inflateCap()
	switch {
	case errors.Is(err, host.ErrEntryLimit):
		return c.tooMany("", "entries")
	case bytes == 0:
		return newIssue(codeInflateOutput, "", "%v", err)
	case limit == profile.MaxInflateRatioX100:
		return c.job.overLimit(codeInflateRatio, "", limit, "its %d bytes inflate to over %d", c.job.size, bytes)
	}
	return c.job.overLimit(codeInflateOutput, "", limit, "the archive inflates too far")
}

func (c *caps) tooMany(path, what string) *Issue {
	return c.job.overLimit(codeEntryLimit, path, profile.MaxEntries, "the archive has too many %s", what).inZip(zipLimit)
}

func (c *caps) countEntry(path string) error {
	c.entries++
	if c.entries > c.maxEntries {
		return c.tooMany(path, "entries")
	}
	return nil
}

func (c *caps) countOther(path string) error {
	c.others++
	if c.others > c.maxOthers {
		return c.tooMany(path, "folders and links")
	}
	return nil
}

func (c *caps) countName(bytes int) error {
	c.names += int64(bytes)
	if c.names > c.maxNames {
		return c.tooMany("", "long names")
	}
	return nil
}

func (c *caps) countBytes(path string, size int64) error {
	switch {
	case size > c.maxFile:
		return c.job.overLimit(codeOutputLimit, path, profile.MaxFileBytes, "the file has %d bytes", size).inZip(zipLimit)
	case size > c.maxWrite:
		return c.job.overLimit(codeTooLarge, path, profile.MaxWriteBytes, "the file has %d bytes", size)
	case size > c.maxTotal-c.total:
		return c.job.overLimit(codeOutputLimit, path, profile.MaxTotalOutBytes, "with this file the total is %d bytes", uint64(c.total)+uint64(size))
	}
	c.total, c.largestFile = c.total+size, max(c.largestFile, size)
	return nil
}

// noteUse tells the job the least value of each limit under which the archive is extracted.
func (c *caps) noteUse(inflated int64) {
	j := c.job
	j.use(profile.MaxEntries, c.entries)
	if c.others > defaultEntries*othersPerEntry {
		j.use(profile.MaxEntries, divideUp(c.others, othersPerEntry))
	}
	if c.names > defaultEntries*namesPerEntry {
		j.use(profile.MaxEntries, divideUp(c.names, namesPerEntry))
	}
	j.use(profile.MaxFileBytes, c.largestFile)
	j.use(profile.MaxWriteBytes, c.largestFile)
	j.use(profile.MaxTotalOutBytes, c.total)
	j.use(profile.MaxLinkBytes, c.longestLink)
	if j.result.Format != formatTar { // the host counts what is sent too, and a listing sends less
		inflated = max(inflated, c.sent)
	}
	j.use(profile.MaxInflateOutBytes, inflated)
	if inflated > c.ratioFloor() && j.size > 0 {
		j.use(profile.MaxInflateRatioX100, divideUp(min(inflated, math.MaxInt64/200)*100, j.size))
	}
}
