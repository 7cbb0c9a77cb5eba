package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/github/go-spdx/v2/spdxexp"
	"github.com/github/go-spdx/v2/spdxexp/spdxlicenses"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// CheckLicense accepts an SPDX license expression, such as "MIT OR Apache-2.0" or "LicenseRef-Acme".
func CheckLicense(expression string) error {
	if err := checkLine("the license", expression, maxLicenseBytes); err != nil {
		return err
	}
	if isLicense(expression) {
		return nil
	}
	err := fmt.Errorf("%q is not an SPDX license expression", expression)
	if mended := mendLicense(expression); isLicense(mended) {
		return diag.WithHint(err, "did you mean %q?", mended)
	}
	return diag.WithHint(err, `use identifiers from https://spdx.org/licenses/, as in "MIT OR Apache-2.0", or "LicenseRef-NAME" for terms of your own`)
}

func isLicense(expression string) (valid bool) {
	defer func() { _ = recover() }() // the library panics on some expressions that end too early
	valid, _ = spdxexp.ValidateLicenses([]string{expression})
	return valid
}

// mendLicense knows the usual mistakes: "MIT/Apache-2.0", a lower-case "or", and "Apache 2.0".
func mendLicense(expression string) string {
	operators := strings.NewReplacer("/", " OR ", " or ", " OR ", " and ", " AND ")
	alternatives := strings.Split(operators.Replace(expression), " OR ")
	for i, alternative := range alternatives {
		alternative = strings.TrimSpace(alternative)
		if !isLicense(alternative) {
			alternative = nearestLicense(alternative)
		}
		alternatives[i] = alternative
	}
	return strings.Join(alternatives, " OR ")
}

// nearestLicense mends only punctuation and case, since a licence one letter away is another licence.
func nearestLicense(name string) string {
	bare := func(id string) string {
		return strings.NewReplacer(" ", "", "-", "", "_", "", ".0", "").Replace(strings.ToLower(id))
	}
	known, wanted := spdxlicenses.GetLicenses(), bare(name)
	if i := slices.IndexFunc(known, func(id string) bool { return bare(id) == wanted }); i >= 0 {
		return known[i]
	}
	return name
}
