// Package ladder integrates functions up to a singular point that float64 cannot approach.
//
// The range is cut into rungs, each the last one scaled by a fixed ratio, with the same nodes on
// each. On such rungs any sum of powers, real or complex, and of powers times logarithms obeys a
// linear recurrence, the same at every node. Least squares finds it from rungs that rounding has
// not yet spoilt, without finding the exponents. It then supplies all deeper rungs, and their sum
// in closed form. The deeper samples only check it.
package ladder

import (
	"math"
	"math/cmplx"
	"slices"

	"rhp/lib/geom"
	"rhp/lib/internal/wide"
	"rhp/lib/internal/zla"
)

const (
	maxOrder       = 12     // of a recurrence; more terms than this cannot be told apart in float64
	equations      = 3      // the rungs that a recurrence is fitted to
	noisyEquations = 7      // the same on a noisy ladder, whose slowest term shows only over a long range
	slowest        = 0.9999 // a law whose terms keep more than this from rung to rung does not converge
	caution        = 4      // the best of many estimates is too hopeful by about this factor
)

// A Rung holds samples of an integrand.
type Rung struct {
	Values []complex128
	Error  float64 // of its integral
	Slack  float64 // a further departure from the true law that says nothing, as from rounding the singular point
}

// A Ladder is an integral over rungs. That of a rung is Σ Weights·Values.
type Ladder struct {
	Weights []float64
	Rungs   []Rung
	Noisy   bool // the errors of the rungs grow while their values fall, as on a tail with the rounding of 1
	Skip    int  // the first rungs that are no part of the integral, and only help to find the law
}

func (l *Ladder) integral(values []complex128) (sum complex128, mass float64) {
	for j, v := range values {
		sum, mass = sum+geom.Scale(l.Weights[j], v), mass+l.Weights[j]*geom.Abs(v)
	}
	return sum, mass
}

// A Limit is the sum of an endless ladder.
type Limit struct {
	Sum   complex128
	Doubt float64 // +Inf if the rungs show no sign of converging
	Mass  float64 // the integral of the absolute value over the rungs that were kept

	kept   int          // the rungs whose samples are used
	law    []complex128 // rung k is Σ law[j]·rung k−1−j from there on
	rivals []Limit      // the laws that Doubt was judged by
	leap   float64      // the part of Doubt that belongs to the rungs of the law
	ratio  float64      // about that of one rung's mass to the last
}

// Sum returns the integral over all rungs, sampled or not.
func (l *Ladder) Sum() Limit {
	best := l.sum(wholePowers, halfPowers)
	if power, ok := best.decimalPower(); ok && l.Noisy {
		if known := l.sum(lawsFrom(power, 1), lawsFrom(power, power+1)); known.Doubt < best.Doubt {
			return known
		}
	}
	return best
}

// decimalPower returns the exponent of the slowest term, if the law gives it as a short decimal to
// seven places. On a slow tail, most of the doubt is in the last digits of that exponent.
func (l Limit) decimalPower() (power float64, ok bool) {
	q := complex(1, 0)
	for k := 0; k < 40 && len(l.law) > 0; k++ { // Newton's method, which from 1 falls to the largest root
		value, slope := complex(1, 0), complex(0, 0)
		for _, a := range l.law {
			value, slope = value*q-a, slope*q+value
		}
		q -= value / slope
	}
	fitted := -cmplx.Log(q) / math.Ln2
	power = math.Round(1e3*real(fitted)) / 1e3
	return power, power > 0 && geom.Abs(fitted-complex(power, 0)) < 1e-7
}

// sum tries the fitted laws, and two families of known ones.
func (l *Ladder) sum(first, second [][]complex128) Limit {
	count := len(l.Rungs)
	integrals, masses := make([]complex128, count), make([]float64, count)
	heads, spent := make([]complex128, count+1), make([]float64, count+1)
	for k, r := range l.Rungs {
		integrals[k], masses[k] = l.integral(r.Values)
		if k >= l.Skip {
			heads[k+1], spent[k+1] = heads[k]+integrals[k], spent[k]+r.Error+wide.Epsilon*masses[k]
		}
	}
	fitted := make([][][]complex128, count+1)
	families := [...]func(kept int) [][]complex128{
		func(kept int) [][]complex128 {
			if fitted[kept] == nil {
				fitted[kept] = l.fit(kept)
			}
			return fitted[kept]
		},
		func(kept int) [][]complex128 { return first[:min(kept, maxOrder)] },
		func(kept int) [][]complex128 { return second[:min(kept, maxOrder)] },
	}
	candidate := func(family, kept, order int) (Limit, bool) {
		if kept > count || kept < max(1, l.Skip) || order > len(families[family](kept)) {
			return Limit{}, false
		}
		law := families[family](kept)[order-1]
		return Limit{Sum: heads[kept] + remainder(law, integrals[:kept]), kept: kept, law: law}, true
	}
	best := Limit{Sum: heads[count], Doubt: math.Inf(1), kept: count}
	consider := func(c Limit) {
		if spent[c.kept]+c.leap < best.Doubt {
			c.leap += 2 * l.departure(c.law, integrals, masses, c.kept)
			if c.Doubt = spent[c.kept] + c.leap; c.Doubt < best.Doubt {
				best = c
			}
		}
	}
	for kept := max(2, l.Skip); kept <= count; kept++ {
		ratio := 0.0
		for k := max(1, kept-2); k < kept; k++ {
			if masses[k] > 0 {
				ratio = max(ratio, masses[k]/masses[k-1])
			}
		}
		if ratio < 1 {
			consider(Limit{Sum: heads[kept], kept: kept, ratio: ratio, leap: 2 * masses[kept-1] * ratio / (1 - ratio)})
		}
	}
	for kept := max(equations, l.Skip) + 2; kept <= count && spent[kept] < best.Doubt/1.5; kept++ {
		for k := range len(families) * maxOrder {
			family, order := k/maxOrder, k%maxOrder+1
			c, ok := candidate(family, kept, order)
			if !ok || masses[kept-2] == 0 {
				continue
			}
			var buffer [4]Limit
			gap, rivals := 0.0, buffer[:0]
			for _, rival := range [...][2]int{{kept - 2, order}, {kept - 1, order}, {kept + 1, order}, {kept, order + 1}} {
				if other, ok := candidate(family, rival[0], rival[1]); ok {
					gap, rivals = max(gap, geom.Abs(other.Sum-c.Sum)), append(rivals, other)
				}
			}
			if other, ok := candidate(family, kept-4, order); ok && !l.Noisy { // a faint term that falls slowly shows only over more rungs
				gap = max(gap, min(2*gap, geom.Abs(other.Sum-c.Sum)))
			}
			if family > 0 { // a term that such a law lacks shows less clearly
				gap *= 2
			}
			c.ratio = min(slowest, masses[kept-1]/masses[kept-2])
			gap *= max(1, 0.1/(1-c.ratio)) // where the terms hardly fall, neighbouring laws err alike
			c.leap = caution * (gap + wide.Epsilon*geom.Abs(c.Sum-heads[kept])/(1-c.ratio))
			if len(rivals) >= 2 && spent[kept]+c.leap < best.Doubt && stable(c.law) {
				c.rivals = slices.DeleteFunc(slices.Clone(rivals), func(rival Limit) bool { return !stable(rival.law) })
				consider(c)
			}
		}
	}
	for _, mass := range masses[:best.kept] {
		best.Mass += mass
	}
	return best
}

// wholePowers and halfPowers are the laws of each order for the commonest exponents, on rungs of
// ratio two. Being known, they amplify rounding less than a fitted law.
var wholePowers, halfPowers = lawsFrom(1, 1), lawsFrom(0.5, 0.5)

// lawsFrom returns the laws for the exponents least + j·step + k, for whole j and k.
func lawsFrom(least, step float64) (laws [][]complex128) {
	var powers []float64
	for j := range maxOrder {
		for k := range maxOrder {
			powers = append(powers, least+float64(j)*step+float64(k))
		}
	}
	slices.Sort(powers)
	var law []complex128
	for _, power := range slices.CompactFunc(powers, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })[:maxOrder] {
		longer, root := append(slices.Clone(law), 0), complex(math.Exp2(-power), 0)
		longer[0] += root
		for j, a := range law {
			longer[j+1] -= root * a
		}
		law, laws = longer, append(laws, longer)
	}
	return laws
}

// departure returns by how much the samples past those kept contradict a law.
func (l *Ladder) departure(law, integrals []complex128, masses []float64, kept int) float64 {
	predicted, sum := append(make([]complex128, 0, len(integrals)), integrals[:kept]...), 0.0
	for k := kept; k < len(integrals); k++ {
		predicted = append(predicted, next(law, predicted))
		gap := geom.Abs(predicted[k] - integrals[k])
		if len(law) == 0 { // an integral that cancels is no sign that the next will
			gap = masses[k]
		}
		sum += max(0, gap-4*l.Rungs[k].Error-l.Rungs[k].Slack)
	}
	return sum
}

func next(law, before []complex128) (sum complex128) {
	for j, a := range law {
		sum += a * before[len(before)-1-j]
	}
	return sum
}

// remainder returns the sum of all the terms that a law adds to a sequence.
func remainder(law, before []complex128) complex128 {
	var recent, sum, total complex128
	for j, a := range law {
		recent += before[len(before)-1-j]
		sum, total = sum+a*recent, total+a
	}
	return sum / (1 - total)
}

// fit returns the laws of order 1, 2, … that fit the last rungs before kept. It stops at an order
// that rounding cannot determine. One QR factorisation serves them all.
func (l *Ladder) fit(kept int) [][]complex128 {
	scales := make([]float64, equations)
	if l.Noisy {
		scales = make([]float64, noisyEquations)
	}
	if kept <= len(scales) {
		return nil
	}
	for e := range scales {
		_, scales[e] = l.integral(l.Rungs[kept-1-e].Values)
		if !(scales[e] > 1e-290) {
			return nil
		}
		if l.Noisy {
			scales[e] = l.Rungs[kept-1-e].Error + wide.Epsilon*scales[e]
		}
	}
	column := func(lag int) []complex128 {
		c := make([]complex128, 0, len(scales)*len(l.Weights))
		for e, scale := range scales {
			for _, v := range l.Rungs[kept-1-e-lag].Values {
				c = append(c, geom.Scale(1/scale, v))
			}
		}
		return c
	}
	var columns, laws [][]complex128
	for lag := 1; lag <= min(maxOrder, kept-len(scales)); lag++ {
		columns = append(columns, column(lag))
	}
	orders := len(columns)
	columns = append(columns, column(0))
	for order := 1; order <= orders; order++ {
		before := math.Sqrt(zla.SquaredNorm(columns[order-1]))
		if zla.Reflect(columns, order-1); !(geom.Abs(columns[order-1][order-1]) > 2e-16*before) {
			break
		}
		law := slices.Clone(columns[orders][:order])
		zla.BackSubstitute(columns[:order], law)
		laws = append(laws, law)
	}
	return laws
}

// stable reports whether every solution of a law decays, by the Schur–Cohn test.
func stable(law []complex128) bool {
	var a, b [maxOrder + 1]complex128
	a[0] = 1
	for j, v := range law {
		a[j+1] = geom.Scale(math.Pow(slowest, float64(-j-1)), -v)
	}
	for n := len(law); n > 0; n-- {
		reflection := a[n] / cmplx.Conj(a[0])
		if !(geom.Abs(reflection) < 1) {
			return false
		}
		for j := range n {
			b[j] = a[j] - reflection*cmplx.Conj(a[n-j])
		}
		a = b
	}
	return true
}
