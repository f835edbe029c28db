package model

import (
	"context"
	"math/cmplx"

	"rhp/lib/cmat"
	"rhp/lib/geom"
)

// A GFunction is what a conjugation by exp(gσ₃) has taken out of a 2×2 problem. Near infinity,
// g = n·log z + Level + Series[0]/z + …, and the state's solution is exp(Level·σ₃)·Φ·exp(−gσ₃).
type GFunction struct {
	Level  complex128
	Series func(n int) []complex128
	Error  float64 // a bound on the error of Series[0]
	Noise  float64 // a bound on the error of Level

	// For users:
	At    func(z complex128) complex128 // g − Level
	Bands [][]geom.Piece
}

// Ends returns the ends of the bands that have any.
func (g *GFunction) Ends() (ends []complex128) {
	for _, b := range g.Bands {
		if from, to := b[0].A, b[len(b)-1].B; geom.Abs(from-to) > b[0].Slack(from) {
			ends = append(ends, from, to)
		}
	}
	return ends
}

// Undeformed returns the state of the problem as posed, and the n for which Φ grows like z^(nσ₃).
// The state is nil unless a g-function can be taken out of it.
func (s *State) Undeformed() (posed *State, growth int, err error) {
	p := s.Posed
	if p.size() != 2 || p.order != 2 || p.Symmetry != nil || p.Powers != nil && p.Powers[0] != -p.Powers[1] {
		return nil, 0, nil
	}
	if s.Deformed() {
		if s, err = prepare(context.Background(), p); err != nil || s.Deformed() {
			return nil, 0, err
		}
	}
	if s.Grows() {
		growth = p.Powers[0]
	}
	return s, growth, nil
}

// G returns the state's g-function, or nil.
func (s *State) G() *GFunction { return s.g }

// WithG records the g-function of the gauge that has just been derived.
func (s *State) WithG(g *GFunction) *State {
	next := s.TakeOut(Expansion{Error: g.Error, Growth: true, Terms: func(n int) []cmat.Matrix {
		up, down := expSeries(g.Series(n), 1), expSeries(g.Series(n), -1)
		terms := make([]cmat.Matrix, n)
		for k := range terms {
			terms[k] = cmat.Diag(up[k], down[k])
		}
		return terms
	}})
	next.g = g
	return next
}

// expSeries returns the first coefficients of exp(sign·Σ series[k]·x^(k+1)).
func expSeries(series []complex128, sign float64) []complex128 {
	terms := make([]complex128, len(series)+1)
	terms[0] = 1
	for n := 1; n < len(terms); n++ {
		for k := 1; k <= n; k++ {
			terms[n] += geom.Scale(sign*float64(k)/float64(n), series[k-1]*terms[n-k])
		}
	}
	return terms
}

// Exponents returns the logarithms of the factors by which a g-function's Level scales the entries of Φ.
func (g *GFunction) Exponents() cmat.Matrix { return cmat.M2(0, -2*g.Level, 2*g.Level, 0) }

// level returns the word for exp(Level·σ₃), which is I if g is nil. Undo takes it out of the gauge
// before either can overflow, and Present puts it back entry by entry.
func (g *GFunction) level() Word {
	if g == nil {
		return nil
	}
	return Exponential("exp(l)", func(complex128) complex128 { return g.Level })
}

// Exponential returns the word for exp(f·σ₃).
func Exponential(name string, f func(z complex128) complex128) Word {
	return DerivedExp(name, 2, func([]Word) ExpFunc {
		return func(z complex128) (a, s cmat.Matrix) {
			v := f(z)
			return cmat.M2(1, 0, 0, 1), cmat.M2(v, 0, 0, -v)
		}
	})
}

// rescaled undoes the constant conjugation of a g-function.
func (s *State) rescaled(m cmat.Matrix) cmat.Matrix {
	if s.g == nil {
		return m
	}
	rows, cols := m.Dims()
	return MultiplyOut(m, block(s.g.Exponents(), rows, cols))
}

// PresentLog returns the logarithm of each entry of Present(m), also where that lies beyond float64.
func (s *State) PresentLog(m cmat.Matrix) cmat.Matrix {
	exponents := cmat.Matrix{}
	if given, _ := s.Posed.AtInfinity.Dims(); s.g != nil && given == 0 {
		m, exponents = s.Posed.turned(m), s.Posed.turned(s.g.Exponents())
	} else {
		m = s.Present(m)
	}
	rows, cols := m.Dims()
	entries := m.AppendEntries(nil)
	for e, v := range entries {
		entries[e] = cmplx.Log(v)
	}
	return cmat.New(rows, cols, entries).Add(block(exponents, rows, cols))
}
