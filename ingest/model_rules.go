package ingest

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"path"

	"github.com/midenpkg/midenpkg/ingest/internal/model"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

const (
	// modelProfileID stands in a result or an issue where other formats name a profile.
	modelProfileID = "mpk"

	// maxModelPathBytes is PATH_MAX; longer names would only cost memory.
	maxModelPathBytes = 4096
	// maxModelFileNameBytes is NAME_MAX, so that a listing refuses what no disk would take.
	maxModelFileNameBytes = 255
)

// modelRules are those of the MPK contract.
type modelRules struct {
	*job
	out      sink
	contents model.Contents

	isFolder  map[string]bool   // every entry so far, by normalized name
	origins   map[string]string // the entry for each destination
	entries   int64
	jsonBytes int64
	room      int64 // what may still be written
}

func newModelRules(j *job, out sink) *modelRules {
	r := &modelRules{job: j, out: out, isFolder: map[string]bool{}, origins: map[string]string{}, room: math.MaxInt64}
	r.contents.MaxJSONDepth = int(min(j.limits[model.MaxJSONDepth], math.MaxInt32))
	if target, onDisk := out.(diskSink); onDisk {
		if free, known := target.FreeBytes(); known {
			r.room = free - j.limits[model.MinOutputFreeBytes]
		}
	}
	return r
}

func (r *modelRules) hostOptions() host.Options {
	// The host takes 0 for its default, and no archive passes with 1.
	return host.Options{MaxInflated: max(r.limits[model.MaxInflatedBytes], 1), MaxEntries: int(min(max(r.limits[model.MaxEntries], 1), math.MaxInt32))}
}

func (r *modelRules) hostLimitIssue(err error) *Issue {
	if errors.Is(err, host.ErrEntryLimit) {
		return r.overLimit(codeSizeLimitExceeded, "", model.MaxEntries, "the archive has too many entries")
	}
	return r.overLimit(codeSizeLimitExceeded, "", model.MaxInflatedBytes, "the archive inflates too far")
}

func (r *modelRules) add(entry *plugins.Entry, content io.Reader) error {
	if len(r.isFolder) == 0 {
		if err := r.makeFolders(); err != nil {
			return err
		}
	}
	r.entries++
	r.use(model.MaxEntryBytes, entry.Size)
	name, err := r.admit(entry)
	if err != nil || entry.Type == plugins.Directory {
		return err
	}
	destination, reason := model.Destination(name)
	if earlier, taken := r.origins[destination]; taken {
		return newIssue(codeInvalidArchive, entry.Name, "it would land on %s, as %.200q does", destination, earlier).
			hint("folders are dropped, so give each file a name of its own")
	}
	if entry.Size > r.limits[model.MaxEntryBytes] {
		return r.overLimit(codeSizeLimitExceeded, entry.Name, model.MaxEntryBytes, "the file has %d bytes", entry.Size)
	}
	if destination == "" {
		r.contents.AddSkipped(name)
		r.skip(entry.Name, reason)
		return nil
	}
	if len(path.Base(destination)) > maxModelFileNameBytes {
		return newIssue(codeInvalidArchive, entry.Name, "the file's name is longer than %d bytes", maxModelFileNameBytes).hint("shorten it")
	}
	r.origins[destination] = entry.Name
	if entry.Size > r.room {
		return r.overLimit(codeSizeLimitExceeded, entry.Name, model.MinOutputFreeBytes, "too little of the disk would be left").hint(fullDiskHint)
	}
	r.room -= entry.Size
	if !model.IsJSON(destination) {
		r.contents.AddBinary(name)
	} else if content, err = r.readJSON(name, entry, content); err != nil {
		return err
	}
	r.result.Entries = append(r.result.Entries, Entry{Path: destination, Size: entry.Size, Mode: modelFileMode})
	return r.out.write(destination, &r.result.Entries[len(r.result.Entries)-1], content)
}

// modelFileMode is the mode of every file, whatever the archive says.
const modelFileMode = 0o644

func (r *modelRules) makeFolders() error {
	for _, folder := range model.Folders {
		if err := r.out.mkdir(folder, fs.ModePerm); err != nil {
			return err
		}
	}
	return nil
}

// admit checks an entry's name and type, and returns the normalized name.
func (r *modelRules) admit(entry *plugins.Entry) (string, error) {
	name, err := model.Normalize(entry.Name)
	if err != nil {
		return "", err
	}
	isFolder := entry.Type == plugins.Directory
	wasFolder, seen := r.isFolder[name]
	switch {
	case len(entry.Name) > maxModelPathBytes:
		return "", newIssue(codeInvalidArchive, entry.Name, "the name is longer than %d bytes", maxModelPathBytes).hint("shorten it")
	case entry.Type == plugins.Symlink || entry.Type == plugins.HardLink:
		return "", newIssue(codePathTraversal, entry.Name, "it is a %s", entry.Type).
			hint("archive the files themselves, with `tar --dereference --hard-dereference`")
	case !isFolder && entry.Type != plugins.File:
		return "", newIssue(codeInvalidArchive, entry.Name, "it is a %s", entry.Type).hint("a model archive holds only files and folders")
	case seen && (!isFolder || !wasFolder):
		return "", newIssue(codeInvalidArchive, entry.Name, "the archive has this path twice").hint("make the archive again with each file named once")
	}
	r.isFolder[name] = isFolder
	return name, nil
}

func (r *modelRules) readJSON(name string, entry *plugins.Entry, content io.Reader) (io.Reader, error) {
	if entry.Size > r.limits[model.MaxTotalJSONBytes]-r.jsonBytes {
		return nil, r.overLimit(codeSizeLimitExceeded, entry.Name, model.MaxTotalJSONBytes, "with this file there are %d bytes of JSON", uint64(r.jsonBytes)+uint64(entry.Size))
	}
	r.jsonBytes += entry.Size
	data, err := readWhole(content, entry.Size)
	if err != nil {
		return nil, err
	}
	return bytes.NewReader(data), r.contents.AddJSON(name, data)
}

func (r *modelRules) finish(inflated int64) error {
	r.use(model.MaxEntries, r.entries)
	r.use(model.MaxInflatedBytes, inflated)
	r.use(model.MaxTotalJSONBytes, r.jsonBytes)
	if len(r.isFolder) == 0 {
		return newIssue(codeInvalidArchive, "", "the archive has no entries")
	}
	summary, err := r.contents.Finish()
	if err != nil {
		return err
	}
	r.result.Warnings = append(r.result.Warnings, summary.Warnings...)
	r.result.Model = &Model{}
	r.result.Model.Contract, _ = model.Destination(summary.Contract)
	for _, stage := range summary.Stages {
		r.result.Model.Sequence = append(r.result.Model.Sequence, Stage(stage))
	}
	return nil
}
