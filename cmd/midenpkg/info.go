package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

type packageInfo struct {
	Name string `json:"name"`
	versionInfo
	Registry     string           `json:"registry"`
	Description  string           `json:"description"`
	License      string           `json:"license"`
	Authors      []string         `json:"authors"`
	Repository   string           `json:"repository"`
	Keywords     []string         `json:"keywords"`
	Signers      []string         `json:"signers"` // key IDs, not verified
	Dependencies []dependencyInfo `json:"dependencies"`
	Versions     []versionInfo    `json:"versions"`
	Warnings     []string         `json:"warnings"`
}

type versionInfo struct {
	Version     string          `json:"version"`
	Digest      manifest.Digest `json:"digest"`
	MidenDigest *mast.Digest    `json:"miden_digest"`
	Size        int64           `json:"size"`
	VMReleases  string          `json:"vm_releases"`
	Networks    []string        `json:"networks"`
	Yanked      *registry.Yank  `json:"yanked"`
}

type dependencyInfo struct {
	Name        string           `json:"name"`
	Requirement string           `json:"requirement"`
	Digest      *manifest.Digest `json:"digest"`
	Provided    bool             `json:"provided"`
}

func newInfoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info NAME[@VERSION]",
		Short: "Show what a registry says of a package",
		Long: `Show a package's description, signers and dependencies, and for each of its versions the Miden VM releases
and networks that load it, and whether it is yanked. Without a version, the details are those of the newest.

No package is downloaded, so nothing is verified: all of it is the registry's word.`,
		Example: `  midenpkg info acme/wallet
  midenpkg info acme/wallet@1.2.0 --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runInfo(cmd, args[0]) },
	}
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runInfo(cmd *cobra.Command, arg string) error {
	name, requirement, err := splitRequest(arg)
	if err != nil {
		return err
	}
	r, err := openRegistry(cmd, registry.Options{})
	if err != nil {
		return err
	}
	info, err := r.Info(cmd.Context(), name, requirement)
	if err != nil {
		return err
	}
	m := info.Chosen
	value := packageInfo{
		Name: name, versionInfo: newVersionInfo(m), Registry: m.Location,
		Description: m.About.Description, License: m.About.License, Repository: m.About.Repository,
		Authors: append([]string{}, m.About.Authors...), Keywords: append([]string{}, m.About.Keywords...),
		Signers: []string{}, Dependencies: []dependencyInfo{}, Warnings: warnOfProblems(cmd, info.Problems),
	}
	for _, s := range info.Signatures {
		value.Signers = append(value.Signers, s.KeyID())
	}
	slices.Sort(value.Signers)
	value.Signers = slices.Compact(value.Signers)
	for _, d := range m.Dependencies {
		value.Dependencies = append(value.Dependencies, dependencyInfo{d.Name, d.Requirement, d.Digest, dependency.IsProvided(d)})
	}
	for _, version := range info.Versions {
		value.Versions = append(value.Versions, newVersionInfo(version))
	}
	return report(cmd, value, value.print)
}

func newVersionInfo(m registry.Match) versionInfo {
	loading := release.Where(func(row *release.Row) bool { return m.LoadsOn(row.Last) })
	return versionInfo{m.Version, m.Digest, m.MidenDigest, m.Size, loading.String(), loading.Networks(), m.Yank}
}

func (p *packageInfo) print(w *bytes.Buffer) {
	fmt.Fprintf(w, "%s@%s\n", p.Name, p.Version)
	printRows(w, "  ", slices.DeleteFunc([][]string{
		{"description", p.Description},
		{"yanked", yankText(p.Yanked, "yes")},
		{"license", p.License},
		{"authors", strings.Join(p.Authors, ", ")},
		{"repository", p.Repository},
		{"keywords", strings.Join(p.Keywords, ", ")},
		{"registry", p.Registry},
		{"size", fmt.Sprintf("%d bytes", p.Size)},
		{"digest", p.Digest.String()},
		{"Miden digest", digestText(p.MidenDigest)},
		{"signed by", cmp.Or(strings.Join(p.Signers, ", ")+onlyIf(len(p.Signers) > 0, " (not verified)"), "nobody")},
	}, func(row []string) bool { return row[1] == "" }))

	var rows [][]string
	for _, d := range p.Dependencies {
		rows = append(rows, []string{d.Name, dependency.Terms(manifest.Dependency{Requirement: d.Requirement, Digest: d.Digest, Provided: d.Provided})})
	}
	w.WriteString(onlyIf(len(rows) > 0, "\nDependencies\n"))
	printRows(w, "  ", rows)

	rows = nil
	for _, v := range p.Versions {
		loads := "Miden VM " + v.VMReleases
		if v.VMReleases == "" {
			loads = "no known Miden VM"
		}
		rows = append(rows, []string{v.Version, loads, strings.Join(v.Networks, ", "), yankText(v.Yanked, "yanked")})
	}
	w.WriteString("\nVersions\n")
	printRows(w, "  ", rows)
}

func yankText(yank *registry.Yank, label string) string {
	if yank == nil {
		return ""
	}
	return label + onlyIf(yank.Reason != "", ": "+yank.Reason)
}
