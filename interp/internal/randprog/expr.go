package randprog

import (
	"fmt"
	"regexp"
	"strings"
)

func (g *generator) constant(t string) string {
	switch t {
	case "bool":
		return g.pick("true", "false", "1i*1i == -1", "7/2 > 3.2")
	case "string":
		return g.pick(`""`, `"a"`, `"Φ₊"`)
	case "float64", "float32", "W":
		return g.pick("0", "1", "-2", "0.1", "2.5", "(7 / 2)", "(7 / 2.0)", "math.Pi", "(math.Pi / 6)", "1e-3", "real(3 + 4i)", "(1 << 3)")
	case "complex128", "complex64":
		return g.pick("0", "1", "-1", "1i", "(8i / 3)", "(4 / 3)", "(2i * math.Pi / 3)", "(0.5 - 0.25i)", "complex(0, math.E)", "((1 + 1i) / 2)")
	case "uint8", "uint32":
		return g.pick("0", "1", "3", "200", "(1 << 7)", "'a'")
	}
	return g.pick("0", "1", "2", "-3", "(7 / 2)", "100", "-128", "5.0")
}

func (g *generator) variable(t string) string {
	var names []string
	for _, v := range g.scope {
		if v.typ == t {
			names = append(names, v.name)
		}
	}
	return g.pick(names...)
}

// forms lists the expressions of each type. <T> stands for one of type T that is not constant, <T?> for one that may
// be, <T=> for a place, and <T$> for a variable. A form that starts with + is beyond the numeric subset.
var forms = map[string][]string{
	"int": {
		"(<int> + <int?>)", "(<int?> - <int>)", "(<int> * <int?>)", "(<int?> / (<int> | 1))", "(<int> % 7)", "(-<int>)",
		"(<int> >> 2)", "(<int> & <int?>)", "bump()", "whole(<float64?>)", "len(<[]int>)", "min(<int>, <int?>)",
		"<*P>.Grow(<int?>)", "<P=>.Grow(1)", "<P>.n", "<[]int>[wrap(<int>, 3)]", "+sum(<int>, <int?>)", "+int(<int8>)",
		"+int(<uint32>)", "+len(<string>)", "+(<int> << (<uint8> % 70))", "+len(<map[int]float64>)",
	},
	"float64": {
		"(<float64> + <float64?>)", "(<float64?> - <float64>)", "(<float64> * <float64?>)", "(<float64?> / <float64>)",
		"(-<float64>)", "real(<complex128>)", "imag(<complex128>)", "float64(<int>)", "cmplx.Abs(<complex128?>)",
		"max(<float64>, <float64?>)", "math.Sin(<float64?>)", "math.Copysign(0, <float64?>)", "<P>.v[1]",
		"+float64(<float32>)", "+float64(<W>)", "+<map[int]float64>[<int> % 3]",
	},
	"complex128": {
		"(<complex128> + <complex128?>)", "(<complex128?> - <complex128>)", "(<complex128?> * <complex128>)",
		"(<complex128> * <complex128>)", "(<complex128?> / <complex128>)", "(-<complex128>)", "(<complex128> / 3)",
		"complex(<float64>, <float64?>)", "cmplx.Sqrt(<complex128?>)", "turn(<complex128?>)", "<P>.At(<complex128?>)",
		"<F>(<complex128?>)", "<M>[1][wrap(<int>, 2)]", "<*P>.z", "+<Shape>.At(<complex128?>)",
		"+sum(<complex128>, <complex128?>, <complex128>)", "+complex128(<complex64>)", "+P.At(<P>, 2)",
	},
	"bool": {
		"(<int> < <int?>)", "(<float64> >= <float64?>)", "(<complex128> == <complex128?>)", "(<bool> && <bool>)",
		"(<bool> || <bool>)", "(!<bool>)", "(<bool> != <bool?>)",
		"+(<P> == <P>)", "+(<Shape> == <Shape>)", "+(<string> < <string?>)", "+(<*P> == <*P>)", "+(<uint8> > <uint8?>)",
	},
	"P":     {"(P{<int?>, <complex128?>, [2]float64{<float64?>, <float64?>}})", "(P{z: <complex128?>})", "(*<*P>)"},
	"M":     {"mul(<M>, <M>)", "(M{{<complex128?>, <complex128?>}, {1: <complex128?>}})", "(M{<M>[1], <M>[0]})"},
	"[]int": {"([]int{<int?>, <int?>, <int?>})", "append(<[]int>[:3:3], <int?>)", "<[]int>[:3]"},
	"*P":    {"(&<P=>)", "(&P{n: <int?>})"},
	"F":     {"F(cmplx.Sqrt)", "+F(<P>.At)", "+F(<Shape>.At)"},

	"int8":      {"(<int8> * <int8?>)", "(<int8> - <int8?>)", "int8(<int>)", "(<int8> / (<int8> | 1))", "(<int8> >> 1)", "(^<int8>)"},
	"uint8":     {"(<uint8> + <uint8?>)", "uint8(<int>)", "(<uint8> << 3)", "(-<uint8>)", "(<uint8> &^ <uint8?>)"},
	"uint32":    {"(<uint32> * 2654435761)", "uint32(<int8>)", "(<uint32> ^ <uint32?>)", "(<uint32> % (<uint32> | 1))", "(^<uint32>)"},
	"int64":     {"(<int64> * <int64?>)", "int64(<uint32>)", "(<int64> << 40)", "max(<int64>, <int64?>)"},
	"float32":   {"(<float32> * <float32?>)", "(<float32?> / <float32>)", "float32(<float64>)", "float32(<int64>)", "imag(<complex64>)"},
	"complex64": {"(<complex64> * <complex64?>)", "(<complex64?> / <complex64>)", "complex64(<complex128>)", "complex(<float32>, <float32>)"},
	"string":    {`(<string> + "x")`, "string(rune(65 + wrap(<int>, 900)))", "fmt.Sprint(<int>, <bool>, <complex128>, <int>)", "min(<string>, <string?>)"},
	"W":         {"W(<float64>)", "(<W> * <W?>)", "sum(<W>, <W>)"},
	"Shape":     {"Shape(<W>)", "Shape(<P>)"},

	"map[int]float64": {"(map[int]float64{1: <float64?>, 2: <float64?>})"},
}

// places lists what can be assigned to, besides variables.
var places = map[string][]string{
	"int":        {"<P=>.n", "<*P$>.n", "<[]int$>[wrap(<int>, 3)]", "<[]int$>[1]"},
	"float64":    {"<P=>.v[0]", "<*P$>.v[wrap(<int>, 2)]"},
	"complex128": {"<P=>.z", "<M=>[0][1]", "<M=>[wrap(<int>, 2)][0]"},
	"P":          {"(*<*P$>)"},
}

var hole = regexp.MustCompile(`<([\w*\[\]]+)([?=$]?)>`)

// fill replaces the holes of a form with expressions of at most the given depth.
func (g *generator) fill(form string, depth int) string {
	return hole.ReplaceAllStringFunc(form, func(match string) string {
		parts := hole.FindStringSubmatch(match)
		switch t, mark := parts[1], parts[2]; {
		case mark == "$":
			return g.variable(t)
		case mark == "=":
			return g.place(t, depth)
		case mark == "?" && g.rand.IntN(3) == 0:
			return fmt.Sprintf("(%s)", g.constant(t))
		default:
			return g.expr(t, depth)
		}
	})
}

func (g *generator) allowed(form string) bool {
	return (g.full || form[0] != '+') && (g.inFuncs == 0 || !strings.Contains(form, "<F>("))
}

func (g *generator) expr(t string, depth int) string {
	if depth <= 0 || g.rand.IntN(5) == 0 {
		return g.place(t, depth)
	}
	form := g.pick(forms[t]...)
	if !g.allowed(form) {
		return g.expr(t, depth)
	}
	return g.fill(strings.TrimPrefix(form, "+"), depth-1)
}

func (g *generator) place(t string, depth int) string {
	if len(places[t]) == 0 || depth < 0 || g.rand.IntN(3) > 0 {
		return g.variable(t)
	}
	return g.fill(g.pick(places[t]...), depth-1)
}
