package figure

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// Data may lie anywhere in the range of float64, so no code here takes the
// difference of two values without halving them first.

const (
	// farOut bounds a position, in lengths of its axis, so that it stays finite in points.
	farOut = 1e300
	// shortest is the least length of an axis whose ticks are normal numbers.
	shortest = 1e-306
)

// fraction returns where x lies between low, at 0, and high, at 1.
func fraction(low, high, x float64) float64 {
	return min(farOut, max(-farOut, (x/2-low/2)/(high/2-low/2)))
}

// along is the inverse of fraction, for t from 0 to 1.
func along(low, high, t float64) float64 {
	return min(max(low, high), max(min(low, high), low*(1-t)+high*t))
}

// linearScale and logScale implement plot.Normalizer.
type (
	linearScale struct{}
	logScale    struct{}
)

func (linearScale) Normalize(low, high, x float64) float64 { return fraction(low, high, x) }

func (logScale) Normalize(low, high, x float64) float64 {
	if high < 2*low { // the logarithms of close numbers may be equal
		return fraction(0, math.Log1p((high-low)/low), math.Log1p(max(-1, (x-low)/low)))
	}
	return fraction(ln(low), ln(high), ln(x))
}

// ln is the logarithm, also of subnormal numbers.
func ln(x float64) float64 {
	mantissa, exponent := math.Frexp(x)
	return math.Log(mantissa) + float64(exponent)*math.Ln2
}

var errTooClose = errors.New("the range of an axis is too short to draw")

// fit sets the range of an axis from the data, unless it is set already.
func fit(axis *plot.Axis, values []float64, log bool, margin float64) error {
	if log {
		axis.Scale, axis.Tick.Marker = logScale{}, logTicks{}
	}
	switch {
	case axis.Min < axis.Max && log && axis.Min <= 0:
		return fmt.Errorf("the range of a logarithmic axis must be positive, not from %g", axis.Min)
	case axis.Min < axis.Max:
		return nil
	case len(values) == 0:
		return errors.New("there is no point to draw")
	}
	low, high := slices.Min(values), slices.Max(values)
	if log {
		room := margin * (ln(high) - ln(low))
		if room <= 1e-14 {
			room = 1
		}
		low, high = max(low/math.Exp(room), math.SmallestNonzeroFloat64), high*math.Exp(room)
	} else {
		room := margin*high - margin*low
		if size := max(math.Abs(low), math.Abs(high)); size == 0 {
			room = 1
		} else if room <= 1e-14*size {
			room = size / 10
		}
		low, high = low-room, high+room
	}
	axis.Min, axis.Max = max(low, -math.MaxFloat64), min(high, math.MaxFloat64)
	if axis.Max-axis.Min < shortest {
		axis.Max = axis.Min + 2*shortest
	}
	return nil
}

// power writes 10 to an exponent.
func power(exponent int) string {
	if exponent == 0 {
		return "1"
	}
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return raised[r-'0']
	}, strconv.Itoa(exponent))
}

// number writes a multiple of step with the digits that it needs.
func number(x, step float64) string {
	if math.Abs(x) < step/2 {
		return "0"
	}
	if exponent := int(math.Floor(ln(math.Abs(x))/math.Ln10 + 1e-9)); exponent > 4 || exponent < -3 {
		scale := math.Pow10(max(exponent, -323))
		return number(x/scale, step/scale) + "·" + power(exponent)
	}
	return strings.Replace(strconv.FormatFloat(x, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64), "-", "−", 1)
}

// linearTicks puts four to eight labels on multiples of 1, 2 or 5 times a power of ten.
type linearTicks struct{}

func (linearTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	eighth := high/8 - low/8
	step := math.Pow10(int(math.Floor(math.Log10(eighth))))
	for _, factor := range []float64{1, 2, 2.5, 2} {
		if step *= factor; eighth < step {
			break
		}
	}
	first := math.Ceil(low/step - 1e-9)
	for k := 0.0; k < 10 && (first+k)*step-high <= 1e-9*step; k++ {
		ticks = append(ticks, plot.Tick{Value: min(high, max(low, (first+k)*step)), Label: number((first+k)*step, step)})
	}
	return ticks
}

// logTicks labels powers of ten, and the numbers between them if there are few.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	bottom, top := ln(low)/math.Ln10, ln(high)/math.Ln10
	decades := top - bottom
	if decades < 0.7 {
		return linearTicks{}.Ticks(low, high)
	}
	every := int(decades/8) + 1
	for e := int(math.Floor(bottom)); float64(e) <= top+1e-9; e++ {
		for digit := 1; digit == 1 || digit < 10 && decades < 7; digit++ {
			t := plot.Tick{Value: float64(digit) * math.Pow10(e)}
			if t.Value < low || t.Value > high {
				continue
			}
			if decades < 2 && (digit == 1 || digit == 2 || digit == 5) {
				t.Label = number(t.Value, t.Value)
			} else if digit == 1 && e%every == 0 {
				t.Label = power(e)
			}
			if t.Label != "" || every <= 2 {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}
