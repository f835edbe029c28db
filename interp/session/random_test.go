package session

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rhp/interp"
)

// A notebook is a cell whose declarations are made from a few choices, so that its value is known.
type notebook struct {
	kind             string // under T
	scale, shift, by int
	pointer, generic bool
}

func (n *notebook) edit(r *rand.Rand) {
	switch r.IntN(7) {
	case 0:
		n.kind = []string{"int", "float64", "int64"}[r.IntN(3)]
	case 1:
		n.scale = r.IntN(9)
	case 2:
		n.shift = r.IntN(9)
	case 3:
		n.by = r.IntN(9)
	case 4:
		n.pointer = !n.pointer
	case 5:
		n.generic = !n.generic
	}
}

func (n *notebook) declarations() []string {
	receiver, twice := "P", "func twice(x T) T { return 2 * x }"
	if n.pointer {
		receiver = "*P"
	}
	if n.generic {
		twice = "func twice[X ~int | ~int64 | ~float64](x X) X { return 2 * x }"
	}
	return []string{
		"type T " + n.kind, "type P struct{ T; next *P }", "type Box[X any] struct{ x X }", "type A = Box[T]",
		"type Sized interface{ Size() T }", fmt.Sprint("const scale = ", n.scale), twice,
		fmt.Sprintf("func (t T) String() string { return fmt.Sprint(int(t) + %d) }", n.shift),
		fmt.Sprintf("func (p %s) Size() T { return twice(p.T) + %d }", receiver, n.by),
		"func (b Box[X]) Get() X { return b.x }",
		"func build(x T) Sized { return &P{T: scale * x} }",
		"func total() T { return s.Size() + A{offset}.Get() }",
	}
}

func (n *notebook) want() string { return fmt.Sprint(2*n.scale*3 + n.by + 5 + n.shift) }

// cell returns the statements in their order, with the declarations anywhere among them.
func (n *notebook) cell(r *rand.Rand) string {
	lines := []string{"s := build(3)", "offset := T(5)", "fmt.Sprint(total())"}
	for _, d := range n.declarations() {
		lines = slices.Insert(lines, r.IntN(len(lines)+1), d)
	}
	return strings.Join(lines, "\n")
}

// Whatever has been entered before, a cell gives what it would in a new session, and nothing meets a fault of ours.
func TestRandomDeclarations(t *testing.T) {
	for seed := range uint64(12) {
		r, s, n := rand.New(rand.NewPCG(seed, 0)), New(interp.Config{}), &notebook{kind: "int"}
		var entered []string
		enter := func(src string) (Result, error) {
			entered = append(entered, src)
			result, err := s.Eval(t.Context(), src)
			if errors.Is(err, errFault) || err != nil && strings.Contains(err.Error(), "not supported") {
				t.Fatalf("seed %d: %v after\n%s", seed, err, strings.Join(entered, "\n\n"))
			}
			return result, err
		}
		for range 10 {
			for range r.IntN(4) { // a few of its lines, which may well be wrong by themselves
				n.edit(r)
				lines := strings.Split(n.cell(r), "\n")
				first := r.IntN(len(lines))
				lines = append(lines[first:min(len(lines), first+1+r.IntN(4))], []string{"", "", "return", "panic(0)"}[r.IntN(4)])
				if _, err := enter(strings.Join(lines, "\n")); err != nil && r.IntN(2) == 0 && s.Keep() == nil {
					entered = append(entered, ":keep")
				}
			}
			n.edit(r)
			if result, err := enter(n.cell(r)); err != nil || result.Values[0].Value != n.want() {
				t.Fatalf("seed %d: got %v, %v, want %s after\n%s", seed, result.Values, err, n.want(), strings.Join(entered, "\n\n"))
			}
		}
		s.Close()
	}
}

func TestFaultCostsOneInput(t *testing.T) {
	s := New(interp.Config{})
	defer s.Close()
	eval(t, s, "x := 1")
	s.history = append(s.history, nil) // whatever looks back over the session now panics
	if _, err := s.Eval(t.Context(), `y := 2; x := "a"`); !errors.Is(err, errFault) {
		t.Errorf("got %v", err)
	}
	if s.history = s.history[:1]; s.Lookup("y") != nil || eval(t, s, "x") != "1" {
		t.Error("the input has left something behind")
	}
}
