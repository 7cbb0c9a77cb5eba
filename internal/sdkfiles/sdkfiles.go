// Package sdkfiles passes the plugin SDK's sources from the module's root
// package, the only one that can embed go.mod, without making them public API.
package sdkfiles

import "embed"

// FS is filled by importing the root package.
var FS embed.FS
