package rh

import (
	"errors"
	"math/cmplx"

	"rhp/lib/sweep"
)

// Sweep solves a problem at each point of a grid, on all cores, and tabulates
// factor·Residue(i, j) under the given name, with its error estimate. A solution
// that misses its tolerance keeps its value, beside the reason. For Painlevé II:
//
//	table, err := rh.Sweep(sweep.Range("x", -10, 0, 101), "u", -2, 0, 1,
//		func(at sweep.Point) (*rh.Solution, error) { return rh.Solve(painleve(at.Complex("x"))) },
//		sweep.WithFile("u.csv"))
//
// It is [sweep.Run] for the most common case. Use that for any other values.
func Sweep(grid sweep.Grid, name string, factor complex128, i, j int, solve func(at sweep.Point) (*Solution, error), options ...sweep.Option) (*sweep.Table, error) {
	if solve == nil {
		return nil, errors.New("sweep: the function is nil")
	}
	return sweep.Run(grid, []string{name}, func(at sweep.Point) ([]complex128, float64, error) {
		sol, err := solve(at)
		if sol == nil {
			return nil, 0, err
		}
		return []complex128{factor * sol.Residue().At(i, j)}, cmplx.Abs(factor) * sol.ErrorEstimate(), err
	}, options...)
}
