package move

import (
	"math"

	"rhp/lib/geom"
	"rhp/lib/internal/words"
)

// cliff returns a point where an entry of a jump underflows to zero, though a conjugation has made it matter there.
func cliff(p geom.Piece, before, after words.Word) (z complex128, found bool) {
	const (
		samples  = 32
		denormal = -700      // an entry that is cut off, or has a zero, vanishes from higher up
		matters  = Faint + 6 // a thousandth of the default tolerance
	)
	if len(before) == 0 {
		return 0, false
	}
	ts := []float64{-1 + 1e-9}
	for k := 1; k < samples; k++ {
		ts = append(ts, 2*float64(k)/samples-1)
	}
	for gap := 1.0 / samples; gap > 1e-12; gap /= 4 { // which reaches far out on a ray
		ts = append(ts, 1-gap)
	}
	last := before.Wide(p.At(ts[0]))
	size, _ := last.Dims()
	for k, t := range ts[1:] {
		next := before.Wide(p.At(t))
		for e := range size * size {
			level := func(w words.Word, t float64) float64 { return w.Wide(p.At(t)).At(e/size, e%size).LogAbs() }
			live, dead := ts[k], t
			if was := last.At(e/size, e%size).M != 0; was == (next.At(e/size, e%size).M != 0) {
				continue
			} else if !was {
				live, dead = dead, live
			}
			live, _ = geom.Bisect(live, dead, 50, func(t float64) bool { return level(before, t) > math.Inf(-1) })
			if level(before, live) < denormal && level(after, live) > matters {
				return p.At(live), true
			}
		}
		last = next
	}
	return 0, false
}
