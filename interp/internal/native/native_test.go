package native

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"rhp/interp/internal/randprog"
	"rhp/lib/cmat"
)

// stubs declare what the corpus imports, which spares the test a toolchain.
var stubs = map[string]string{
	"math": `package math; const Pi = 3.14159265358979323846264338327950288419716939937510582097494459
		func Copysign(x, y float64) float64; func Atan2(x, y float64) float64; func Erf(float64) float64
		func Sincos(float64) (s, c float64); func IsInf(float64, int) bool`,
	"math/cmplx": `package cmplx; type C = complex128; func Sqrt(C) C; func Log(C) C; func Exp(C) C; func Sin(C) C
		func Abs(C) float64; func Polar(C) (r, t float64); func Rect(r, t float64) C; func Pow(x, y C) C
		func IsNaN(C) bool; func Inf() C`,
	"rhp/lib/cmat": `package cmat; type C = complex128; type Matrix struct{}; type M = Matrix
		func M2(a, b, c, d C) M; func Mat(...[]C) M; func Diag(...C) M; func Scalar(C) M; func Identity(int) M
		func (Matrix) Mul(M) M; func (Matrix) Add(M) M; func (Matrix) Scale(C) M; func (Matrix) Inv() M
		func (Matrix) LDU() (l, d, u M); func (Matrix) At(i, j int) C; func (Matrix) Det() C`,
}

var symbols = map[string]any{
	"Copysign": math.Copysign, "Atan2": math.Atan2, "Erf": math.Erf, "Sincos": math.Sincos, "IsInf": math.IsInf,
	"Sqrt": cmplx.Sqrt, "Log": cmplx.Log, "Exp": cmplx.Exp, "Sin": cmplx.Sin, "Abs": cmplx.Abs, "Polar": cmplx.Polar,
	"Rect": cmplx.Rect, "Pow": cmplx.Pow, "IsNaN": cmplx.IsNaN, "Inf": cmplx.Inf,
	"M2": cmat.M2, "Mat": cmat.Mat, "Diag": cmat.Diag, "Scalar": cmat.Scalar, "Identity": cmat.Identity,
	"Mul": cmat.Matrix.Mul, "Add": cmat.Matrix.Add, "Scale": cmat.Matrix.Scale, "Inv": cmat.Matrix.Inv,
	"LDU": cmat.Matrix.LDU, "At": cmat.Matrix.At, "Det": cmat.Matrix.Det,
}

// A program is the corpus, compiled by this package.
type program struct {
	fset     *token.FileSet
	lines    []string
	storage  map[string]reflect.Value
	declined []string
	stack    []string // the source lines that a panic passed
	poll     func()
}

func (p *program) Import(path string) (*types.Package, error) {
	file, err := parser.ParseFile(p.fset, path, stubs[path], 0)
	if err != nil {
		return nil, err
	}
	return (&types.Config{IgnoreFuncBodies: true}).Check(path, p.fset, []*ast.File{file}, nil)
}

func storageType(t types.Type) reflect.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return map[string]reflect.Type{
			"Matrix": matrixShape, "angle": reflect.TypeFor[angle](),
			"phase": reflect.TypeFor[phase](), "params": reflect.TypeFor[params](),
		}[t.Obj().Name()]
	case *types.Pointer:
		return reflect.PointerTo(storageType(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(storageType(t.Elem()))
	case *types.Signature:
		var in, out []reflect.Type
		for _, v := range parameters(t) {
			in = append(in, storageType(v.Type()))
		}
		for v := range t.Results().Variables() {
			out = append(out, storageType(v.Type()))
		}
		return reflect.FuncOf(in, out, t.Variadic())
	}
	return basicShapes[t.(*types.Basic).Kind()]
}

func (p *program) value(obj types.Object) reflect.Value {
	if obj.Pkg().Path() != "main" {
		return reflect.ValueOf(symbols[obj.Name()])
	}
	if _, ok := p.storage[obj.Name()]; !ok {
		p.storage[obj.Name()] = reflect.New(storageType(obj.Type())).Elem()
	}
	return p.storage[obj.Name()]
}

func compileCorpus(t testing.TB) *program {
	text, err := os.ReadFile("corpus_test.go")
	if err != nil {
		t.Fatal(err)
	}
	p := &program{fset: token.NewFileSet(), lines: strings.Split(string(text), "\n"), poll: func() {}}
	p.storage = map[string]reflect.Value{
		"shift": reflect.ValueOf(&shift).Elem(), "weights": reflect.ValueOf(&weights).Elem(),
		"setting": reflect.ValueOf(&setting).Elem(), "apply": reflect.ValueOf(new(apply)).Elem(),
	}
	file, err := parser.ParseFile(p.fset, "corpus_test.go", text, 0)
	if err != nil {
		t.Fatal(err)
	}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
		Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
	if _, err := (&types.Config{Importer: p}).Check("main", p.fset, []*ast.File{file}, info); err != nil {
		t.Fatal(err)
	}
	env := Env{
		Type: storageType, Value: p.value, Poll: func() { p.poll() }, Overflow: func() { panic("too deep") },
		Fault:  func(r any) { panic(r) },
		Unwind: func(_ ast.Node, at token.Pos) { p.stack = append(p.stack, p.lines[p.fset.Position(at).Line-1]) },
	}
	for _, decl := range file.Decls {
		if decl, ok := decl.(*ast.FuncDecl); ok {
			if bind, ok := Compile(env, info, decl, nil); ok {
				p.value(info.Defs[decl.Name]).Set(bind(nil))
			} else {
				p.declined = append(p.declined, decl.Name.Name)
			}
		}
	}
	return p
}

// twin returns this package's version of the corpus function f.
func twin[F any](p *program, name string, _ F) F { return p.storage[name].Interface().(F) }

func TestDeclinesOnlyWhatItMust(t *testing.T) {
	want := []string{"apply", "withMap", "withSmallInt", "withInterface"}
	if got := compileCorpus(t).declined; !slices.Equal(got, want) {
		t.Errorf("declined %v, want %v", got, want)
	}
	if withMap(1)+withSmallInt(257)+withInterface(1) != 4 {
		t.Error("the declined functions are not valid examples")
	}
}

// same compares to the bit, where the Go compiler does not fuse multiplication and addition.
func same(a, b complex128) bool {
	if randprog.Fuses() && cmplx.Abs(a-b) <= 1e-9*cmplx.Abs(b) {
		return true
	}
	return fmt.Sprintf("%b", a) == fmt.Sprintf("%b", b)
}

func TestAgreesWithGo(t *testing.T) {
	p := compileCorpus(t)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, 1))
			points := []complex128{1, -1i, complex(-2, math.Copysign(0, -1))}
			for range 50 {
				points = append(points, complex(random.NormFloat64(), random.NormFloat64()))
			}
			for name, f := range corpus {
				for _, z := range points {
					if got, want := twin(p, name, f)(z), f(z); !same(got, want) {
						t.Errorf("%s(%v) = %v, want %v", name, z, got, want)
						break
					}
				}
				runtime.GC()
			}
		})
	}
	wg.Wait()
}

func TestSeesChangedVariables(t *testing.T) {
	f := twin(compileCorpus(t), "constants", constants)
	before := f(1)
	defer func(old complex128) { shift = old }(shift)
	shift = 3
	if got := f(1); got == before || !same(got, constants(1)) {
		t.Errorf("got %v, want %v", got, constants(1))
	}
}

func panicOf(f func(int) int, n int) (message string) {
	defer func() {
		r := recover()
		_, isRuntime := r.(runtime.Error)
		message = fmt.Sprint(r, " ", isRuntime)
	}()
	f(n)
	return ""
}

func TestPanicsAsGoDoes(t *testing.T) {
	p := compileCorpus(t)
	for kind := range 11 {
		p.stack = nil
		if got, want := panicOf(twin(p, "callsFailing", callsFailing), kind), panicOf(callsFailing, kind); got != want {
			t.Errorf("kind %d: panic %q, want %q", kind, got, want)
		}
		if len(p.stack) != 2 || !strings.HasSuffix(p.stack[0], fmt.Sprint("// fails ", kind)) || !strings.HasSuffix(p.stack[1], "// calls") {
			t.Errorf("kind %d: stack %q", kind, p.stack)
		}
	}
}

func TestEndlessCodeStops(t *testing.T) {
	p := compileCorpus(t)
	for name, f := range map[string]func(int) int{"endless": endless, "viaGo": viaGo} {
		if got := panicOf(twin(p, name, f), 0); got != "too deep false" {
			t.Errorf("%s: %q", name, got)
		}
	}
	p.poll = func() { panic("interrupt") }
	if got := panicOf(twin(p, "spin", spin), 0); got != "interrupt false" {
		t.Errorf("spin: %q", got)
	}
}

func TestJumpHasTheSameEntries(t *testing.T) {
	got, want := twin(compileCorpus(t), "painleve", painleve)(2, -10), painleve(2, -10)
	for z := 0.1i; real(z) < 3; z += 0.01 {
		if !same(got(z).At(1, 0), want(z).At(1, 0)) {
			t.Fatalf("at %v: %v, want %v", z, got(z), want(z))
		}
	}
}

func BenchmarkClosures(b *testing.B) {
	for _, c := range []struct {
		name string
		jump func(complex128) cmat.Matrix
	}{{"go", painleve(1, -10)}, {"native", twin(compileCorpus(b), "painleve", painleve)(1, -10)}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.jump(0.7 + 0.4i)
			}
		})
	}
}
