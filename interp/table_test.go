package interp

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// rows returns n elements of a literal, made by format from their index and two random numbers.
func rows(n int, format string) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+",\n", i, random.NormFloat64(), random.NormFloat64())
	}
	return text.String()
}

const complexRow = "%.17[2]g%+.17[3]gi"

// Long literals take a way of their own through the checker and the lowering.
func TestTables(t *testing.T) {
	const odd = "1, 1., -0.0, 1e-400, 010, 010.5, 0x1p-2, 1_0.5, 'a', (2.5), +.5, 7/2, 1 + 0i, complex(3, 0), 1.00000005960464477539062500001,\n"
	literals := []string{
		"[]complex128{" + odd + "1i, 010 + 010i, 0x10i, 1 - -2i, -0i, complex(-1, 2), 1i + 2i, -(1 + 2i), 0.1 + 0.2,\n" + rows(300, complexRow) + "}",
		"[...]complex64{" + odd + rows(300, "complex(%.17[2]g, %.17[3]g)") + "}",
		"[]float64{" + odd + rows(300, "%.17[2]g") + "}",
		"[400]float32{" + odd + rows(300, "%.17[2]g") + "399: 1}",
		"[]int16{" + rows(300, "%[1]d.0") + "}",
		"[]any{1., 1i, 1, complex(1, 0),\n" + rows(300, "%.3[2]f") + "}",
		"[]angle{" + rows(300, "2*%[1]d: %.17[2]g") + "}",
		"map[string][]complex128{" + rows(300, `"%[1]d": {`+complexRow+"}") + "}",
		"[]row{" + rows(300, "{k: %[1]d, z: [2]complex128{1: "+complexRow+"}, more: []angle{%.17[3]g}}") + "}",
		"*&row{more: []angle{" + rows(300, "%.17[2]g") + "}}",
		"[][]int{" + strings.Repeat("{9007199254740993, -9007199254740993, 010,\n"+rows(300, "-%[1]d")+"},\n", 3) + "}",
		"[]*row{" + rows(300, "{k: %[1]d, z: [2]complex128{}}, {%[1]d, [2]complex128{}, nil}, {k: -%[1]d}") + "}[299]",
		"[]struct{ s string; r rune; a angle }{" + rows(300, `{"\t%[1]d", 'x', %.17[2]g}`) + "}",
		"[]complex128{complex(variable, 1),\n" + rows(300, complexRow) + "}",
	}
	source := `package main
		import "fmt"
		type angle float64
		type row struct { k int; z [2]complex128; more []angle }
		var variable = 2.5
		var global = ` + literals[8] + `
		func fresh() map[int][]row { return map[int][]row{1: ` + literals[8] + `} }
		func generic[T float32 | float64]() []T { return []T{` + rows(300, "%.17[2]g") + `} }
		func main() {
			fresh()[1][0].more[0] = 9
			fmt.Println(global, fresh(), generic[float32]())
			fmt.Printf("%#v\n", ` + strings.Join(literals, ")\nfmt.Printf(\"%#v\\n\", ") + `)
		}`
	want := compiled(t, source)
	if got, err := output(t, NewScript("s.go", []byte(source))); err != nil || got != want {
		t.Errorf("error %v; %.300s", err, firstDifference(strings.ReplaceAll(got, " ", "\n"), strings.ReplaceAll(want, " ", "\n")))
	}
}

func TestFaultsInTables(t *testing.T) {
	for _, test := range []struct{ head, row, element, want string }{
		{"var _ = []float64{", "%[1]d + 0i", "1 + 2i", "s.go:302:1: cannot convert 1 + 2i"},
		{"var _ = []float32{", "%[1]d.0", "1e300", "s.go:302:1: cannot convert 1e300"},
		{"var _ = []float64{", "%[1]d.0", "1e999", "s.go:302:1: cannot convert 1e999"},
		{"var _ = []int{", "%[1]d.0", "2.5", "s.go:302:1: cannot convert 2.5"},
		{"var _ = [300]int{", "%[1]d", "1", "s.go:302:4: invalid argument: index 301 out of bounds"},
		{"func complex(a, b int) string { return \"\" }; var _ = []complex128{", "%[1]di", "complex(1, 2)", "s.go:302:1: cannot use complex(1, 2)"},
	} {
		err := Check(program(test.head + rows(300, test.row) + test.element + ", 0}\nfunc main() {}"))
		if err == nil || !strings.HasPrefix(err.Error(), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}

// BenchmarkTable loads and runs a script with a literal of 10⁵ complex numbers.
func BenchmarkTable(b *testing.B) {
	s := NewScript("s.go", []byte("package main\nvar table = []complex128{"+rows(100_000, complexRow)+"}\nfunc main() { print(len(table)) }"))
	b.ReportAllocs()
	for b.Loop() {
		if got, err := output(b, s); err != nil || got != "100000" {
			b.Fatal(got, err)
		}
	}
}
