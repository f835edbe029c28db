package special

import (
	"cmp"
	"iter"
	"math"
	"math/cmplx"
	"slices"
)

// imbalance returns the logarithm of the constant in the jump on a band.
func (m *monodromy) imbalance(b *band) complex128 {
	s := b.ends[0]
	return m[s.first.ray][s.next.ray] - s.first.height - s.next.height
}

// strength returns the logarithm of the size of the jump at the start of line k of a node.
func (m *monodromy) strength(n *node, k int) float64 {
	before, l, after := n.side(k+len(n.lines)-1).first.ray, n.lines[k], n.side(k).next.ray
	return real(m[before][after] - m[l.ray][before] - m[l.ray][after] + 2*l.height)
}

// peak returns the logarithm of the largest jump on the Stokes lines, off the diagonal.
func (m *monodromy) peak(g *graph) float64 {
	peak := math.Inf(-1)
	for _, n := range g.nodes {
		for k, l := range n.lines {
			for _, p := range l.path {
				peak = max(peak, m.strength(n, k)+2*real(p.rise))
			}
		}
	}
	return peak
}

// excess returns the logarithm of the largest jump or inverse jump on a graph.
func (m *monodromy) excess(g *graph) float64 {
	excess := 0.0
	for _, b := range g.bands {
		excess = max(excess, math.Abs(real(m.imbalance(b))))
	}
	if math.IsInf(excess, 1) {
		return excess
	}
	return max(excess, m.peak(g))
}

const (
	smallX      = 2.5 // up to here the six rays need no deformation
	balanced    = 1.2 // on some problems no graph does better
	smallExcess = 3   // jumps up to e³ cost less accuracy than there is to spare
	largeExcess = 9   // jumps past e⁹ are not worth trying
	goodMargin  = 0.25
)

// tilts are tried in turn. For real x, lines of steepest descent often join two turning points.
var tilts = []float64{0, 0.35, -0.35, 0.6, -0.6, 0.18, -0.18}

// graphs yields graphs on which all jumps are of moderate size, the cheapest first.
func (m *monodromy) graphs(x complex128) iter.Seq[*graph] {
	return func(yield func(*graph) bool) {
		var plain []*graph
		if cmplx.Abs(x) <= smallX {
			plain = append(plain, rayGraph(x))
		}
		if cmplx.Abs(x) >= 1 {
			for _, c := range []*curve{saddleCurve(x), bandCurve(x)} {
				if g := m.orient(c); g != nil {
					plain = append(plain, g)
				}
			}
		}
		for _, g := range plain {
			if m.excess(g) <= smallExcess && !yield(g) {
				return
			}
		}
		rest := slices.DeleteFunc(plain, func(g *graph) bool { return m.excess(g) <= smallExcess })
		if g := m.balance(x); g != nil {
			rest = append(rest, g)
		}
		slices.SortStableFunc(rest, func(a, b *graph) int { return cmp.Compare(m.excess(a), m.excess(b)) })
		for _, g := range rest {
			if !(m.excess(g) <= largeExcess) || !yield(g) {
				return
			}
		}
	}
}

// orient returns the best Stokes graph of a curve, or nil.
func (m *monodromy) orient(c *curve) *graph {
	var best *graph
	for _, tilt := range tilts {
		g := newGraph(c, tilt)
		if g != nil && g.margin() >= goodMargin {
			return g
		}
		if g != nil && (best == nil || g.margin() > best.margin()) {
			best = g
		}
	}
	return best
}

// balance looks for the elliptic curve whose bands carry jumps of modulus one: Boutroux's
// conditions, shifted by the size of the Stokes data. These are two real equations for c.
// Which periods they involve depends on the graph, so Newton's method traces it at each step.
func (m *monodromy) balance(x complex128) *graph {
	size := 1.0
	for _, w := range slices.Concat(m[0][:], m[1][:], m[2][:]) {
		if finite(w) {
			size = max(size, real(w))
		}
	}
	scale := max(real(x*cmplx.Conj(x))/16, math.Pow(size/4, 4.0/3))
	var best *graph
	for start := range 6 {
		c := x*x/32 + cmplx.Rect(0.4*scale, 1+2.4*float64(start))
		for range 50 {
			curve := ellipticCurve(x, c)
			if curve == nil {
				break
			}
			g := m.orient(curve)
			if g == nil {
				break
			}
			if best == nil || m.excess(g) < m.excess(best) {
				best = g
			}
			if m.excess(g) < 0.5 {
				return g
			}
			c += m.newtonStep(g, 1.5*min(cmplx.Abs(c), cmplx.Abs(c-x*x/16)))
		}
		if best != nil && m.excess(best) < smallExcess {
			break
		}
	}
	return best
}

// newtonStep returns the change of c, up to a limit, that balances the bands of an elliptic curve.
func (m *monodromy) newtonStep(g *graph, limit float64) complex128 {
	// The outer bands mirror each other. The middle one is a long diagonal of the hexagon.
	var slope [2]complex128
	var residual [2]float64
	for _, b := range g.bands {
		s, k := b.ends[0], 0
		if s.next.ray == (s.first.ray+3)%6 {
			k = 1
		}
		slope[k] = s.first.derivative + s.next.derivative
		residual[k] = max(real(m.imbalance(b)), -1e30) // a Wronskian may vanish
	}
	// Solve Re(slope·step) = residual.
	step := 1i * (complex(residual[0], 0)*cmplx.Conj(slope[1]) - complex(residual[1], 0)*cmplx.Conj(slope[0])) /
		complex(imag(slope[1]*cmplx.Conj(slope[0])), 0)
	return step * complex(min(1, limit/cmplx.Abs(step)), 0)
}
