// Package lib is the parent of the compiled numerics: one package for each idea.
package lib

import "embed"

// Source holds the packages' Go files, from which rhp shows documentation on a
// machine that has no checkout.
//
//go:embed */*.go internal/problem/*.go internal/posing/*.go
var Source embed.FS
