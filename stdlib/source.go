// Package stdlib is the parent of what scripts see: rh has the everyday words,
// and special the functions built on them.
package stdlib

import "embed"

// Source holds the packages' Go files, from which rhp shows documentation on a
// machine that has no checkout.
//
//go:embed [^b]*/*.go
var Source embed.FS // all but the generated bindings
