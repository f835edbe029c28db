package hosted

import (
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"

	yaegi "github.com/traefik/yaegi/interp"

	"rhp/interp/internal/forge"
)

// An operand is a name in the lowered source, or an expression for a place in memory.
type operand struct {
	text string
	typ  reflect.Type
}

func (o operand) String() string { return o.text }

// A source is the text of one lowered function and the compiled symbols that it mentions. Variables are written as
// $1, $2 and so on until they get their names.
type source struct {
	params, results []string
	lines           []line
	block           int
	variables       []variable
	symbols         map[string]reflect.Value
	typeNames       map[reflect.Type]string
}

type line struct {
	text  string
	block int
}

type variable struct {
	typ    reflect.Type
	pinned bool // it keeps its value throughout the call, or its address may be taken
}

func (s *source) printf(format string, args ...any) {
	s.lines = append(s.lines, line{fmt.Sprintf(format, args...), s.block})
}

func (s *source) variable(t reflect.Type, pinned bool) operand {
	s.variables = append(s.variables, variable{t, pinned})
	return operand{"$" + strconv.Itoa(len(s.variables)-1), t}
}

func (s *source) param(name string, t reflect.Type) operand {
	s.params = append(s.params, name+" "+s.typeName(t))
	return operand{name, t}
}

// symbol gives v a name. To yaegi a nil pointer would stand for a type.
func (s *source) symbol(v reflect.Value) operand {
	name := "H" + strconv.Itoa(len(s.symbols))
	s.symbols[name] = v
	return operand{name, v.Type()}
}

func isSymbol(o operand) bool { return o.text[0] == 'H' }

func (s *source) typeName(t reflect.Type) string {
	if t.Name() != "" && t.PkgPath() == "" && t.Kind() != reflect.Interface {
		return t.Name()
	}
	if t.Name() == "" && t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Array {
		return "*" + s.typeName(t.Elem()) // yaegi can index such a pointer only if it sees the star
	}
	if s.typeNames[t] == "" {
		s.typeNames[t] = s.symbol(reflect.Zero(reflect.PointerTo(t))).text
	}
	return s.typeNames[t]
}

var placeholder = regexp.MustCompile(`\$\d+`)

// allocate names the variables and returns their declarations. yaegi allocates every variable on every call, so
// those that live within one block share names.
func (s *source) allocate() (declarations []string) {
	index := func(text string) int { i, _ := strconv.Atoi(text[1:]); return i }
	mentions := make([][]string, len(s.lines))
	last := map[int]int{}
	for n, l := range s.lines {
		mentions[n] = placeholder.FindAllString(l.text, -1)
		for _, text := range mentions[n] {
			i := index(text)
			if before, ok := last[i]; ok && s.lines[before].block != l.block {
				s.variables[i].pinned = true
			}
			last[i] = n
		}
	}
	names := make([]string, len(s.variables))
	free := map[reflect.Type][]string{}
	for n := range s.lines {
		s.lines[n].text = placeholder.ReplaceAllStringFunc(s.lines[n].text, func(text string) string {
			i := index(text)
			v := s.variables[i]
			if spare := free[v.typ]; names[i] == "" && !v.pinned && len(spare) > 0 {
				names[i], free[v.typ] = spare[len(spare)-1], spare[:len(spare)-1]
			} else if names[i] == "" {
				names[i] = "v" + strconv.Itoa(len(declarations))
				declarations = append(declarations, "var "+names[i]+" "+s.typeName(v.typ))
			}
			return names[i]
		})
		for _, text := range mentions[n] {
			if i := index(text); last[i] == n && !s.variables[i].pinned {
				free[s.variables[i].typ] = append(free[s.variables[i].typ], names[i])
				last[i] = -1
			}
		}
	}
	return declarations
}

// text returns the source as a file. It jumps over the declarations: a new frame's variables are zero already.
func (s *source) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "package p\nimport . \"h\"\nfunc F(%s) (%s) {\ngoto L0\n", strings.Join(s.params, ", "), strings.Join(s.results, ", "))
	for _, declaration := range s.allocate() {
		b.WriteString(declaration + "\n")
	}
	for _, l := range s.lines {
		b.WriteString(l.text + "\n")
	}
	return b.String() + "}\n"
}

// compile hands the function to an interpreter of its own. Interpreters are cheap, and yaegi searches all the code
// of a file for every frame that a panic passes.
func (s *source) compile() (forge.Body, error) {
	text := s.text()
	i := newInterpreter()
	if err := i.Use(yaegi.Exports{"h/h": s.symbols}); err != nil {
		return nil, err
	}
	if _, err := i.Eval(text); err != nil {
		return nil, err
	}
	return forge.BodyOf(i.Symbols("p")["p"]["F"]), nil
}

var environment sync.Mutex

// newInterpreter hides yaegi's debugging switches from it. They would have it draw graphs of the code, or not run it.
func newInterpreter() *yaegi.Interpreter {
	environment.Lock()
	defer environment.Unlock()
	for _, entry := range os.Environ() {
		if name, value, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "YAEGI_") && os.Unsetenv(name) == nil {
			defer func() { _ = os.Setenv(name, value) }() // it was valid before
		}
	}
	return yaegi.New(yaegi.Options{Stderr: io.Discard})
}
