// Package scripts embeds the example scripts, so that an installed rhp runs
// them from any folder. Each is one file of package main, which the build
// constraint "ignore" keeps out of this package.
package scripts

import (
	"embed"
	"go/doc"
	"go/parser"
	"go/token"
	"strings"
)

//go:embed *.go
var files embed.FS

// An Example is a script that ships with rhp.
type Example struct {
	Name    string // the file's name without ".go"
	Summary string // the first sentence of its doc comment
	Source  []byte
}

// All returns the examples in order of name.
func All() []Example {
	var all []Example
	entries, _ := files.ReadDir(".") // an embedded folder is always readable
	for _, entry := range entries {
		if example, ok := Find(strings.TrimSuffix(entry.Name(), ".go")); ok {
			all = append(all, example)
		}
	}
	return all
}

// Find returns the example of a name, and reports whether there is one.
func Find(name string) (Example, bool) {
	source, err := files.ReadFile(name + ".go")
	if err != nil {
		return Example{}, false
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.PackageClauseOnly|parser.ParseComments)
	if err != nil || file.Name.Name != "main" {
		return Example{}, false
	}
	return Example{name, new(doc.Package).Synopsis(file.Doc.Text()), source}, true
}
