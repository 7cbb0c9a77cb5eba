package registry

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// maxSignatureListBytes is many times what the most signatures of one version take.
const maxSignatureListBytes = 64 << 10

const reindexAdvice = "its owner can write the lists that a static host needs with `midenpkg reindex`"

// A site is a folder registry on a static file host.
type site struct {
	indexed
	host    *httpclient.Site
	offline bool
}

func (s *site) String() string { return s.host.String() }

func (s *site) readFile(ctx context.Context, path string, limit int64) ([]byte, error) {
	if s.offline {
		return nil, ErrOffline
	}
	return s.host.Read(ctx, path, limit)
}

func (s *site) readLines(ctx context.Context, path string, limit int64) ([]string, error) {
	data, err := s.readFile(ctx, path, limit)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(path, data)
	return strings.Fields(text), err
}

// isAbsent also counts a denial, which is how S3 answers for a missing file.
func isAbsent(err error) bool {
	return errors.Is(err, httpclient.ErrAbsent) || errors.Is(err, httpclient.ErrDenied)
}

func (s *site) names(ctx context.Context) ([]string, error) {
	lines, err := s.readLines(ctx, catalogPath, maxIndexBytes)
	if isAbsent(err) {
		return nil, diag.WithHint(fmt.Errorf("%w: %w", ErrNoCatalog, err), reindexAdvice)
	}
	names := slices.DeleteFunc(lines, func(name string) bool { return manifest.CheckName(name) != nil })
	if len(names) == 0 && len(lines) > 0 {
		return nil, fmt.Errorf("%w: %s names no package", ErrNoCatalog, catalogPath)
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

func (s *site) list(ctx context.Context, name string) (*listing, error) {
	data, err := s.readFile(ctx, indexPath(name), maxIndexBytes)
	if errors.Is(err, httpclient.ErrAbsent) || errors.Is(err, httpclient.ErrDenied) && s.catalogLacks(ctx, name) {
		return &listing{}, nil
	}
	if err != nil {
		return nil, err
	}
	l, _, err := parseIndex(indexPath(name), data)
	return l, err
}

func (s *site) catalogLacks(ctx context.Context, name string) bool {
	names, err := s.names(ctx)
	return err == nil && !slices.Contains(names, name)
}

func (s *site) download(ctx context.Context, m *Metadata, w io.Writer) error {
	return s.host.Download(ctx, packagePath(m), m.Size, w)
}

func (s *site) signatures(ctx context.Context, m *Metadata, _ lister) (found signatureSet, err error) {
	ids, err := s.readLines(ctx, signaturesPath(m)+"/"+signatureListName, maxSignatureListBytes)
	if isAbsent(err) {
		return found, nil
	}
	if err != nil {
		return found, err
	}
	if err := checkSignatureCount(len(ids)); err != nil {
		return found, err
	}
	for _, id := range ids {
		if _, err := hex.DecodeString(id); err != nil { // it becomes part of an address
			found.damaged = append(found.damaged, signaturesPath(m)+"/"+signatureListName)
			continue
		}
		path := signaturesPath(m) + "/" + id + signing.Suffix
		data, err := s.readFile(ctx, path, signing.MaxFileBytes)
		if isAbsent(err) {
			continue
		}
		if err != nil {
			return found, err
		}
		if signature, err := signing.ParseSignature(data); err == nil && sigdir.Name(signature) == id {
			found.sound = append(found.sound, signature)
		} else {
			found.damaged = append(found.damaged, path)
		}
	}
	return found, nil
}
