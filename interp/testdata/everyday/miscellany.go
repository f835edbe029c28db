// A miscellany of named types, embedding, variadic calls and standard packages.
package main

import (
	"bufio"
	"container/list"
	"encoding/csv"
	"errors"
	"fmt"
	"image/color"
	"io"
	"log/slog"
	"math"
	"math/big"
	"os"
	"regexp"
	"sort"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
	"unicode"

	"gonum.org/v1/gonum/mat"
	"rhp/stdlib/rh"
)

type MyBool bool
type Celsius float32
type Dur = time.Duration
type MyTime time.Time
type Grid [3][3]rune
type Op int

const (
	Add Op = iota + 1
	Mul
)

var names = [...]string{Add: "add", Mul: "mul"}

func (o Op) String() string { return names[o] }

type Expr interface{ Eval() float64 }
type Num float64
type Bin struct {
	Op
	L, R Expr
}

func (n Num) Eval() float64 { return float64(n) }
func (b *Bin) Eval() float64 {
	if b.Op == Add {
		return b.L.Eval() + b.R.Eval()
	}
	return b.L.Eval() * b.R.Eval()
}

type Handler func(string) string

func (h Handler) Serve(s string) string { return h(s) }

type ByLen struct{ sort.StringSlice }

func (b ByLen) Less(i, j int) bool { return len(b.StringSlice[i]) < len(b.StringSlice[j]) }

type Wrap struct{ rh.Matrix }
type Id struct{ n int }

func (m Id) Dims() (int, int)    { return m.n, m.n }
func (m Id) At(i, j int) float64 { return float64(i + 2*j) }
func (m Id) T() mat.Matrix       { return mat.Transpose{Matrix: m} }

type Logger interface{ Logf(string, ...any) }
type pl struct{ p string }

func (p pl) Logf(f string, a ...any) { fmt.Printf(p.p+f+"\n", a...) }

type Errs []error

func (e Errs) Error() string   { return fmt.Sprint(len(e)) }
func (e Errs) Unwrap() []error { return e }

type Empty struct{}
type P1 struct{ p *int }

func (p P1) String() string { return fmt.Sprint(*p.p) }

type Chan chan Op

func (c Chan) String() string { return fmt.Sprint(len(c), cap(c)) }

func multi() (int, string, error) { return 1, "a", nil }
func vari(n int, xs ...[]int) int { return n + len(xs) }
func apply[T any](fs ...func(T) T) func(T) T {
	type acc struct{ v T }
	return func(x T) T {
		a := acc{x}
		for _, f := range fs {
			a.v = f(a.v)
		}
		return a.v
	}
}
func conv[A, B ~int | ~float64 | ~uint8](a A) B          { return B(a) }
func bl[S ~string | ~[]byte](s S) (int, byte, S, string) { return len(s), s[0], s[1:], string(s) }

func main() {
	x := 3
	var b MyBool = x > 2
	fmt.Printf("%T %v %5.2f %v\n", b, !b || x < 1, Celsius(1)/3, Dur(x)*time.Second/2)
	t := time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	fmt.Println(time.Time(MyTime(t)).Weekday()+1, t.Month() == time.January, -time.Hour, time.Hour<<x, float64(time.Hour), color.RGBA{R: 1})
	var g Grid
	g[1][x-1] = 'x'
	fmt.Printf("%q %c %v\n", g[1], g[1][2], g == Grid{})
	e := &Bin{Mul, Num(2), &Bin{Add, Num(1), Num(3)}}
	fmt.Println(e.Eval(), e, []Expr{e.L, e.R, nil}, Expr.Eval(e), (*Bin).String(e))
	fmt.Println(interface{ Serve(string) string }(Handler(strings.ToUpper)).Serve("a"))
	s := []string{"ccc", "a", "bb"}
	sort.Sort(ByLen{s})
	fmt.Println(s, Wrap{rh.M2(1, 2, 3, 4)}.At(1, 0), mat.Sum(Id{2}), mat.DenseCopyOf(Id{2}.T()).At(0, 1))
	var l Logger = pl{"> "}
	l.Logf("%d %v", 1, Mul)
	lf := l.Logf
	lf("none")
	defer l.Logf("%v", s)
	fmt.Println(errors.Is(Errs{io.EOF}, io.EOF), Empty{}, P1{&x}, []P1{{&x}}, make(Chan, 2), map[Empty]Empty{{}: {}})
	fmt.Println(multi())
	fmt.Println(vari(1), vari(1, nil), vari(1, nil...), vari(1, [][]int{{1}, {2}}...), apply(math.Sqrt, math.Floor)(10), conv[float64, uint8](3.9), conv[Op, Num](Mul))
	fmt.Println(bl("abc"))
	fmt.Println(bl([]byte("abc")))
	li := list.New()
	li.PushBack(Mul)
	li.Front().Value = li.Front().Value.(Op) - 1
	fmt.Println(li.Front().Value, new(big.Int).Lsh(big.NewInt(1), 80), regexp.MustCompile(`\w`).ReplaceAllStringFunc("a b", strings.ToUpper), strings.Map(unicode.ToUpper, "x"))
	w := tabwriter.NewWriter(os.Stdout, 0, 8, 1, ' ', tabwriter.AlignRight|tabwriter.Debug)
	fmt.Fprintln(w, "a\tb\t")
	w.Flush()
	r := csv.NewReader(strings.NewReader("1;2\n"))
	r.Comma = ';'
	fmt.Println(r.ReadAll())
	sc := bufio.NewScanner(strings.NewReader("a b"))
	sc.Split(bufio.ScanWords)
	for sc.Scan() {
		fmt.Print(sc.Text())
	}
	pool := sync.Pool{New: func() any { return new(Grid) }}
	var sm sync.Map
	sm.Store(Add, pool.Get())
	sm.Range(func(k, v any) bool { fmt.Printf("%v %T\n", k, v); return true })
	slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == "time" {
			return slog.Attr{}
		}
		return a
	}})).Info("m", "op", Mul)
	var u uint64 = 1 << 63
	var sh uint = 70
	var f32 float32 = 0.1
	nan := math.NaN()
	fmt.Println(float64(u), u>>sh, 1<<sh == 0, int32(1)<<x, f32*3, float64(f32), nan == nan, nan < 1, !(nan >= 1), u/3, uint8(x)-4, -7/x, -7%x, "a" < s[0], string(rune(x+62)))
	m := map[[2]int]*struct{ n int }{{1, 2}: {3}}
	m[[2]int{1, 2}].n++
	mm := map[string][]int{}
	mm["a"] = append(mm["a"], 1)
	mm["a"][0]++
	fmt.Println(*m[[2]int{1, 2}], mm, len(mm["z"]))
	var np *[4]int
	for i := range np {
		x += i
	}
	pp := &np
	fmt.Println(x, len(np), *pp == nil, &x == &x, append([]byte("a"), "bc"...), copy(make([]byte, 2), "xyz"))
	var fn func()
	var an any = fn
	switch v := an.(type) {
	case nil, error:
	case func():
		fmt.Println("func", v == nil, an != nil)
	}
	var rw io.ReadWriter = bufio.NewReadWriter(nil, nil)
	_, ok := rw.(io.StringWriter)
	var rd io.Reader = rw
	fmt.Println(ok, rd == rw, any(1) == 1, an == nil)
}
