package move

import (
	"math"
	"slices"

	"rhp/lib/cmat"
	"rhp/lib/geom"
	"rhp/lib/internal/sampling"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/words"
)

// A level is log‖G − I‖, which stays smooth however fast a jump grows or oscillates. These are its landmarks.
const (
	Overflow  = 720.0  // also where a jump is NaN, or outside its declared region
	Faint     = -37.0  // I to machine precision
	Deepest   = -640.0 // below this, an entry is about to lose its digits
	Underflow = -750.0 // exactly I
)

// lowestFloor is the level below which no tolerance asks for points.
const lowestFloor = -30.0

var negligible = math.Exp(Faint)

// A Jump is a product of the posed jumps, their factors and their inverses. Neighbours in it
// that are inverse to each other cancel exactly, even where they overflow. The zero Jump is I.
type Jump struct {
	shared *shared
	word   words.Word
	part   int // the posed part that it comes from, for messages
}

func (j Jump) with(w words.Word) Jump { return Jump{j.shared, w, j.part} }

// At returns the value at any point. A panic in a posed jump gives NaN.
func (j Jump) At(z complex128) cmat.Matrix {
	switch {
	case len(j.word) > 0:
		return j.word.At(z)
	case j.shared == nil:
		return cmat.Scalar(1)
	}
	return cmat.Identity(j.shared.start.Size)
}

// Log returns the logarithm of each entry, on any branch, also where the entry lies beyond float64.
// Its real part is −∞ for a zero, and +∞ outside a declared region.
func (j Jump) Log(z complex128) cmat.Matrix {
	g := wide.Of(j.with(nil).At(z))
	if len(j.word) > 0 {
		g = j.word.Wide(z)
	}
	if !j.word.Allowed(z) {
		return g.Map(func(wide.Number) complex128 { return complex(math.Inf(1), 0) })
	}
	return g.Map(wide.Number.Log)
}

// sided reports whether the jump is that on a band, which has no continuation as a whole.
func (j Jump) sided() bool {
	return slices.ContainsFunc(j.word, func(l words.Letter) bool { return l.Atom.Sided })
}

// Level returns log‖G − I‖, from Underflow to Overflow.
func (j Jump) Level(z complex128) float64 {
	if !j.word.Allowed(z) {
		return Overflow
	}
	return levelOf(j.At(z))
}

func levelOf(g cmat.Matrix) float64 { return min(Overflow, max(Underflow, math.Log(Strength(g)))) }

// Strength returns ‖g − I‖ in the Frobenius norm, without the last bits of the diagonal,
// which are rounding. It is +Inf if g is not finite.
func Strength(g cmat.Matrix) float64 { return sampling.Strength(g) }

// Mul returns the product. Where all the factors of a jump stand together, the jump takes their place.
func (j Jump) Mul(other Jump) Jump {
	if j.shared == nil {
		return other
	}
	return j.with(j.shared.closed(words.Product(j.word, other.word)))
}

// Inverse returns the inverse.
func (j Jump) Inverse() Jump { return j.with(j.word.Inverse()) }

// Equal reports whether two jumps are the same product.
func (j Jump) Equal(other Jump) bool { return slices.Equal(j.word, other.word) }

// IsIdentity reports whether nothing is left of the product.
func (j Jump) IsIdentity() bool { return len(j.word) == 0 }

// String returns the name: G1 for the first posed jump, G6·G1 for a product, U(G1) for a
// factor, and U[G1] for one that Oscillation has chosen.
func (j Jump) String() string { return j.word.String() }

// Declared returns what the hints say about the jump: its poles, its cuts, and its region of
// analyticity, which is nil if there is none.
func (j Jump) Declared() (poles []complex128, cuts []geom.Piece, region func(z complex128) bool) {
	for _, a := range j.word.Atoms() {
		if poles, cuts = append(poles, a.Rules.Poles...), append(cuts, a.Rules.Cuts...); a.Rules.Inside != nil {
			region = j.word.Allowed
		}
	}
	return poles, cuts, region
}

// Tabulate returns the function that gives any jump at points[k]. It evaluates each posed jump
// at most once at a point, whatever products and factors are made of it.
func (c *Contour) Tabulate(points []complex128) func(j Jump, k int) cmat.Matrix {
	tables := map[*words.Atom][]cmat.Matrix{}
	var word func(w words.Word, k int) cmat.Matrix
	atom := func(a *words.Atom, k int) cmat.Matrix {
		values := tables[a]
		if values == nil {
			values = make([]cmat.Matrix, len(points))
			tables[a] = values
		}
		if rows, _ := values[k].Dims(); rows > 0 {
			return values[k]
		} else if l := c.shared.lenses[a]; l != nil {
			values[k] = l.split(points[k], word(l.whole, k), slices.Index(l.atoms, a))
		} else {
			values[k] = words.Word{{Atom: a}}.At(points[k])
		}
		return values[k]
	}
	word = func(w words.Word, k int) cmat.Matrix {
		product := cmat.Identity(c.Size())
		for i, letter := range w {
			g := atom(letter.Atom, k)
			if letter.Inverse {
				g = g.Inv()
			}
			if i > 0 {
				g = product.Mul(g)
			}
			product = g
		}
		return product
	}
	return func(j Jump, k int) cmat.Matrix { return word(j.word, k) }
}
