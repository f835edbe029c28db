package randprog

import (
	"slices"
	"strings"
)

// simple lists statements without blocks, in the notation of forms.
var simple = []string{
	"<int=> += <int?>", "<int=>++", "<float64=> *= <float64?>", "<complex128=> -= <complex128?>", "<complex128=> *= <complex128>",
	"<complex128=>, <int=> = pair(<int?>, <complex128?>)", "<float64=>, <float64=> = swap(<float64?>, <float64?>)",
	"<M=>[0], <M=>[1] = <M>[1], <M>[0]", "copy(<[]int$>, <[]int>[1:])", "showC(<complex128>)", "showI(<int>)",
	"showF(1 / <float64>)", "showB(<bool>)",
	"+<map[int]float64$>[<int> % 3] += <float64?>", "+delete(<map[int]float64$>, <int> % 3)",
	"+<float64=>, <bool=> = <map[int]float64>[<int> % 3]", "+<W=>, <bool=> = <Shape>.(W)",
	"+fmt.Println(<int>, <P>, <complex128>, <float64>, <bool>, <uint8>, <int>)", "+defer showC(<complex128>)",
	"+<uint8=> <<= <uint32> % 10", "+<int8=>--",
}

func (g *generator) anyType() string { return g.pick(g.types...) }

func (g *generator) block(depth, statements int) {
	outer := len(g.scope)
	for range statements {
		if !g.trace {
			g.stmt(depth)
			continue
		}
		before := g.out.Len()
		g.stmt(depth)
		text := slices.Clone(g.out.Bytes()[before:])
		g.out.Truncate(before)
		head, _, _ := strings.Cut(string(text), "{\n")
		g.printf("showLine(%q)\n%s", strings.ReplaceAll(head, "\n", " "), text)
		for _, v := range g.scope {
			if v.typ != "F" {
				g.show(v)
			}
		}
	}
	g.showAll(outer)
	g.scope = g.scope[:outer]
}

func (g *generator) line(form string) { g.printf("%s", g.fill(form, 2)) }

func (g *generator) stmt(depth int) {
	n := g.rand.IntN(20)
	if depth == 0 {
		n %= 12
	}
	switch t, u := g.anyType(), g.anyType(); n {
	case 0, 1:
		g.declare(t, g.expr(t, 3))
	case 2, 3:
		g.printf("%s = %s", g.place(t, 2), g.expr(t, 3))
	case 4:
		g.printf("%s, %s = %s, %s", g.place(t, 1), g.place(u, 1), g.expr(t, 2), g.expr(u, 2))
	case 5:
		a, b := g.place(t, -1), g.place(t, -1)
		g.printf("%s, %s = %s, %s", a, b, b, a)
	case 6:
		a, b := g.name("v"), g.name("v")
		g.printf("%s, %s := %s, %s; _, _ = %[1]s, %[2]s", a, b, g.expr(t, 2), g.expr(u, 2))
		g.scope = append(g.scope, variable{a, t}, variable{b, u})
	case 7:
		if len(g.loops) > 0 {
			g.printf("if %s { %s %s }", g.expr("bool", 2), g.pick("break", "continue"), g.pick(g.loops...))
		}
	case 8, 9, 10, 11:
		if form := g.pick(simple...); g.allowed(form) {
			g.line(strings.TrimPrefix(form, "+"))
		}
	case 12, 13:
		g.line("if <bool> {")
		g.block(depth-1, 2)
		g.printf("} else {")
		g.block(depth-1, 1)
		g.printf("}")
	case 14, 15, 16:
		g.loop(depth)
	case 17:
		g.switchStmt(depth)
	default:
		g.closure(depth)
	}
}

func (g *generator) loop(depth int) {
	label, i, x, outer := g.name("L"), g.name("i"), g.name("x"), len(g.scope)
	heads := []string{"for i := range 2 {", "for _, i := range <[]int>[:2] {", "for i, x := range <M>[0] {", "for i, x := 0, 0; x < 2; i, x = i+2, x+1 {"}
	if g.full {
		heads = append(heads, "for i := range upTo(2) {", `for i := range "aΦb" {`)
	}
	head := g.pick(heads...)
	named := strings.NewReplacer(" i ", " "+i+" ", " i,", " "+i+",", " i+", " "+i+"+", " x ", " "+x+" ", " x+", " "+x+"+").Replace(head)
	g.printf("%s:", label)
	g.line(named)
	g.printf("if _ = %s; false { continue %s }", i, label)
	g.scope = append(g.scope, variable{i, "int"})
	if strings.Contains(head, "<M>") {
		g.printf("_ = %s", x)
		g.scope = append(g.scope, variable{x, "complex128"})
	}
	g.loops = append(g.loops, label)
	g.block(depth-1, 3)
	g.loops, g.scope = g.loops[:len(g.loops)-1], g.scope[:outer]
	g.printf("}")
}

func (g *generator) switchStmt(depth int) {
	clauses := []string{"case 0:", "case 1, 2:", "default:"}
	if g.rand.IntN(2) == 0 {
		g.line("switch wrap(<int>, 4) {")
	} else {
		g.printf("switch {")
		clauses = []string{"case <bool>:", "case <bool>, <bool>:", "default:"}
	}
	for n, i := range g.rand.Perm(3) {
		g.line(clauses[i])
		g.block(depth-1, 1)
		if n < 2 && g.rand.IntN(3) == 0 {
			g.printf("fallthrough")
		}
	}
	g.printf("}")
}

// closure assigns a function literal that reads and writes the variables around it.
func (g *generator) closure(depth int) {
	z, r, outer, loops := g.name("z"), g.name("r"), len(g.scope), g.loops
	g.printf("%s = func(%s complex128) (%s complex128) {", g.variable("F"), z, r)
	g.scope, g.loops = append(g.scope, variable{z, "complex128"}, variable{r, "complex128"}), nil
	g.inFuncs++
	if g.full && g.rand.IntN(3) == 0 {
		g.line("defer func() { " + r + " += <complex128> }()")
	}
	g.block(depth-1, 2)
	g.line("return <complex128>")
	g.inFuncs--
	g.scope, g.loops = g.scope[:outer], loops
	g.printf("}")
}
