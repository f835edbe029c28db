// Package bindings lists the compiled packages that scripts can import.
//
// Each package has one generated file with a table of its functions, variables, types and constants. A table is
// built only when it is asked for, so a package that no script imports costs no start-up time. The generator finds
// the public packages under lib and stdlib by itself; run `go generate ./...` after changing what one of them exports.
package bindings

import (
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"math/big"
	"reflect"
	"slices"
)

// A Package holds the exported names of one compiled package.
type Package struct {
	Name     string
	Funcs    map[string]reflect.Value
	Vars     map[string]reflect.Value // addressable
	Types    map[string]reflect.Type  // an alias has the type that it stands for
	Consts   map[string]Const
	Withheld []string // generic, or of no use to interpreted code
}

// A Const is a constant with its exact value.
type Const struct {
	Type    reflect.Type    // nil if the constant is untyped
	Untyped types.BasicKind // the kind of an untyped constant
	Value   constant.Value
}

var tables = map[string]func() *Package{}

// Paths returns the import paths of all packages, sorted.
func Paths() []string { return slices.Sorted(maps.Keys(tables)) }

// Lookup builds the table of the package with the given import path. It returns nil if there is none.
func Lookup(path string) *Package {
	if build := tables[path]; build != nil {
		return build()
	}
	return nil
}

// exact returns the number re + im·i, from parts written as fractions.
func exact(re, im string) constant.Value {
	part := func(text string) constant.Value {
		r, _ := new(big.Rat).SetString(text)
		return constant.Make(r)
	}
	if im == "0" {
		return part(re)
	}
	return constant.BinaryOp(part(re), token.ADD, constant.MakeImag(part(im)))
}
