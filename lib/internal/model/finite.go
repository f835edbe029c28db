package model

import "math"

// grown is the size beyond which a jump that stops being finite is taken to have overflowed.
const grown = 1e100

// CheckFinite returns an error if a jump fails on its own contour, unless that is the end of
// exponential growth, which deformation can avoid. It is left to collocation to judge a single point.
func (s *State) CheckFinite() error {
	for _, e := range s.Edges {
		if e.Void || e.Ray || e.Moved {
			continue
		}
		const n = 64
		strength := func(t float64) float64 { return Strength(e.Jump.At(e.At(t))) }
		var broken [n + 1]bool
		for k := range broken {
			t := -1 + 2*float64(k)/n
			if broken[k] = math.IsInf(strength(t), 1); broken[k] {
				if err := e.Jump.Broken(e.At(t)); err != nil {
					return s.Posed.Blame(e.Part, err)
				}
			}
		}
		for k := 1; k < n; k++ {
			if broken[k] && broken[k-1] != broken[k+1] {
				bad := -1 + 2*float64(k)/n
				good := bad - 2.0/n
				if broken[k-1] {
					good = bad + 2.0/n
				}
				for range 45 {
					if middle := (good + bad) / 2; math.IsInf(strength(middle), 1) {
						bad = middle
					} else {
						good = middle
					}
				}
				if strength(good) < grown {
					return s.Posed.Blame(e.Part, e.Jump.Explain(e.At(bad)))
				}
			}
		}
	}
	return nil
}
