package sweep_test

import (
	"errors"
	"log"
	"math/cmplx"

	"rhp/lib/sweep"
)

func ExampleRun() {
	root := func(at sweep.Point) ([]complex128, float64, error) {
		if at.Real("x") == 0 {
			return nil, 0, errors.New("branch point")
		}
		return []complex128{cmplx.Sqrt(at.Complex("x"))}, 1e-15, nil
	}
	if _, err := sweep.Run(sweep.Range("x", -4, 4, 3), []string{"w"}, root); err != nil {
		log.Fatal(err)
	}
	// Output:
	// index,x,w_re,w_im,estimate,error,sweep
	// 0,-4,0,2,1e-15,,rhp-sweep/1 points=3 shard=1/1 params=1 grid=aab3b9c7d0156a75
	// 1,0,NaN,NaN,Inf,branch point,
	// 2,4,2,0,1e-15,,
}
