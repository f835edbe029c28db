package main

import (
	"fmt"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"rhp/lib"
)

// A search is a package of lib that a script can copy.
type search struct {
	name, summary string
	moves         string // as the copy passes them to WithMoves
}

var searches = []search{
	{"deform", "The graph algorithms of the paper.", "Deform"},
	{"descent", "The search by steepest descent.", "MoveJunctions, Tame, Lens"},
	{"energy", "The search for the g-function of least energy.", "Find, rh.Tame, rh.Lens"},
}

// searchMain tries a search on a problem that each of them can solve.
const searchMain = `
func main() {
	p := rh.NewProblem()
	p.Add(rh.Polyline(-3, 0.3i, 3), func(z complex128) rh.Matrix {
		r, e := 0.6*cmplx.Exp(-4*z*z), cmplx.Exp(30i*z)
		return rh.M2(1-r*r, -r/e, r*e, 1)
	})
	sol, err := rh.Solve(p, rh.WithMoves(%s), rh.WithGrid(7))
	if sol != nil {
		fmt.Println(sol.Report())
		fmt.Println(sol.Residue())
	}
	if err != nil {
		fmt.Println(err)
	}
}
`

// script returns the source of the package as one file of package main.
func (s search) script() ([]byte, error) {
	files, err := fs.Glob(lib.Source, s.name+"/*.go")
	if err != nil {
		return nil, err
	}
	imports := map[string]bool{`"fmt"`: true, `"math/cmplx"`: true, `"rhp/stdlib/rh"`: true}
	var doc, body strings.Builder
	for _, name := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		source, err := lib.Source.ReadFile(name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return nil, err
		}
		end := file.Name.End()
		if n := len(file.Decls); n > 0 {
			end = file.Decls[n-1].End()
		}
		for _, spec := range file.Imports {
			imports[string(source[spec.Pos()-1:spec.End()-1])] = true
		}
		doc.Write(source[:file.Package-1])
		body.Write(source[end-1:])
	}
	head := fmt.Sprintf("%spackage main\n\nimport (\n%s\n)\n", &doc, strings.Join(slices.Sorted(maps.Keys(imports)), "\n"))
	return format.Source([]byte(head + body.String() + fmt.Sprintf(searchMain, s.moves)))
}
