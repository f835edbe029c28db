// Package randprog writes random, well-typed, terminating Go programs, for comparing the interpreter with the compiler.
//
// A program is a row of independent cases that mix complex arithmetic, constants, closures, structs, arrays, loops
// and tuple assignments, and print their variables as they go. Expressions call functions that change the variables
// around them, so the order of evaluation shows as well. Every other case keeps to the types of numeric functions.
package randprog

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
)

const prelude = `package main

import (
	"fmt"
	"math"
	"math/cmplx"
)

type (
	W float64
	M [2][2]complex128
	P struct {
		n int
		z complex128
		v [2]float64
	}
	F     func(complex128) complex128
	Shape interface{ At(complex128) complex128 }
)

func (p P) At(z complex128) complex128 { p.n++; return p.z*z + complex(p.v[0], float64(p.n)) }
func (p *P) Grow(k int) int            { p.n += k; p.z *= 1i; return p.n }
func (w W) At(z complex128) complex128 { return z * complex(float64(w), 0) }
func (w W) String() string             { return fmt.Sprint("W", float64(w)) }

var (
	gi int
	gz complex128
	gp P
)

func bump() int                     { gi += 3; gp.n--; return gi }
func turn(z complex128) complex128  { gz = gz*1i + z; gp.z += 1; return gz }
func wrap(i, n int) int             { return (i%n + n) % n }
func pair(a int, z complex128) (complex128, int) { gi++; return z * 2, a - 1 }
func swap(a, b float64) (x, y float64) { x, y = a, b; return y, x }
func whole(x float64) int {
	if x > -1e9 && x < 1e9 {
		return int(x)
	}
	return 0
}
func mul(a, b M) (c M) {
	for i := range 2 {
		for j := range 2 {
			c[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j]
		}
	}
	return
}
func sum[T ~int | ~float64 | ~complex128](all ...T) (s T) {
	for _, x := range all {
		s += x
	}
	return
}
func upTo(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}
func showI(x int)        { fmt.Println(x) }
func showF(x float64)    { fmt.Println(x) }
func showC(x complex128) { fmt.Println(x) }
func showB(x bool)       { fmt.Println(x) }
func showLine(s string) { fmt.Println(">", s) }
func showS(x string)     { fmt.Println(len(x), x[:min(len(x), 20)]) }
func showP(x P)          { fmt.Printf("%+v\n", x) }
func showM(x M)          { fmt.Println(x) }
func run(name string, f func()) {
	defer func() { fmt.Println(name, recover(), gi, gz, gp) }()
	gi, gz, gp = 1, 1i, P{}
	f()
}

var _, _ = math.Pi, cmplx.Abs
`

var (
	numericTypes = []string{"int", "int", "float64", "complex128", "complex128", "bool", "P", "M", "[]int", "*P", "F"}
	otherTypes   = []string{"int8", "uint8", "uint32", "int64", "float32", "complex64", "string", "W", "map[int]float64", "Shape"}
)

// Program returns the program for a seed, with the given number of cases. With trace, the program also prints each
// simple statement before running it, on a line that starts with "> ", and all variables afterwards.
func Program(seed uint64, cases int, trace bool) string {
	g := &generator{trace: trace, rand: rand.New(rand.NewPCG(seed, 0))}
	g.out.WriteString(prelude)
	for i := range cases {
		g.types = numericTypes
		if g.full = i%2 == 1; g.full {
			g.types = slices.Concat(numericTypes, otherTypes)
		}
		g.scope = []variable{{"gi", "int"}, {"gz", "complex128"}, {"gp", "P"}}
		g.printf("\nfunc case%d() {", i)
		for _, t := range slices.Compact(slices.Clone(g.types)) {
			g.declare(t, g.start(t))
		}
		g.block(3, 10)
		g.showAll(0)
		g.printf("}")
	}
	g.printf("\nfunc main() {")
	for i := range cases {
		g.printf(`run("case%d", case%d)`, i, i)
	}
	g.printf("}")
	return g.out.String()
}

type variable struct{ name, typ string }

type generator struct {
	rand    *rand.Rand
	out     bytes.Buffer
	types   []string
	trace   bool
	full    bool // all types and statements are allowed
	scope   []variable
	loops   []string // the labels of the loops around, in this function
	names   int
	inFuncs int // how many function literals are around; inside one, no function variable is called
}

func (g *generator) printf(format string, args ...any) { fmt.Fprintf(&g.out, format+"\n", args...) }

func (g *generator) pick(options ...string) string { return options[g.rand.IntN(len(options))] }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) declare(t, value string) string {
	name := g.name("v")
	g.printf("var %s %s = %s; _ = %s", name, t, value, name)
	g.scope = append(g.scope, variable{name, t})
	return name
}

// start returns a value that needs no other variable.
func (g *generator) start(t string) string {
	switch t {
	case "P":
		return "P{2, 1 - 1i, [2]float64{0.5, -2}}"
	case "M":
		return "M{{1, 1i}, {0.5, -1}}"
	case "[]int":
		return "[]int{4, -1, 7}"
	case "*P":
		return g.pick("&gp", "new(P)")
	case "F":
		return g.pick("cmplx.Conj", "turn")
	case "map[int]float64":
		return "map[int]float64{0: 1.5, 2: -3}"
	case "Shape":
		return "W(2)"
	}
	return g.constant(t)
}

func (g *generator) show(v variable) {
	switch v.typ {
	case "int":
		g.printf("showI(%s)", v.name)
	case "float64":
		g.printf("showF(%s)", v.name)
	case "complex128":
		g.printf("showC(%s)", v.name)
	case "bool":
		g.printf("showB(%s)", v.name)
	case "string":
		g.printf("showS(%s)", v.name)
	case "P", "M":
		g.printf("show%s(%s)", v.typ, v.name)
	case "*P":
		g.printf("showP(*%s)", v.name)
	case "[]int":
		g.printf("showI(len(%s) + %[1]s[0] + 3*%[1]s[1] + 7*%[1]s[2])", v.name)
	case "F":
		if g.inFuncs == 0 {
			g.printf("showC(%s(1 + 2i))", v.name)
		}
	default:
		g.printf(`fmt.Printf("%%T %%[1]v\n", %s)`, v.name)
	}
}

func (g *generator) showAll(from int) {
	for _, v := range g.scope[from:] {
		g.show(v)
	}
}
