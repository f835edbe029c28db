package sweep

import (
	"fmt"
	"slices"
	"strings"
)

// maxPoints bounds a grid, since a sweep keeps its rows in memory.
const maxPoints = 10_000_000

// A Grid is an ordered set of points, each of which gives a value to the same
// named parameters. A grid made from bad arguments is empty, and [Run] says why.
type Grid struct {
	columns []column
	factors []factor // the grid is their product; the last varies fastest
	err     error
}

// A factor lists points one after another, each as width values.
type factor struct {
	width  int
	values []complex128
	exact  bool // every processor gets the same bits
}

func (f factor) len() int { return len(f.values) / f.width }

// Range is n equally spaced values of a real parameter, both ends included.
func Range(name string, from, to float64, n int) Grid {
	return spaced(column{name, false}, complex(from, 0), complex(to, 0), n)
}

// ComplexRange is n equally spaced values of a complex parameter on a segment,
// both ends included.
func ComplexRange(name string, from, to complex128, n int) Grid {
	return spaced(column{name, true}, from, to, n)
}

func spaced(c column, from, to complex128, n int) Grid {
	if err := checkCount(c.name, from != to, n); err != nil {
		return Grid{err: err}
	}
	values := make([]complex128, n)
	for i := range values {
		values[i] = complex(between(real(from), real(to), i, n), between(imag(from), imag(to), i, n))
	}
	return listed([]column{c}, values).spanning(from, to)
}

// Plane is nx·ny values of a complex parameter on the rectangle with two given
// opposite corners, edges included. The real part varies fastest.
func Plane(name string, from, to complex128, nx, ny int) Grid {
	for _, err := range []error{
		checkCount(name, real(from) != real(to), nx),
		checkCount(name, imag(from) != imag(to), ny),
		checkSize(nx, ny),
	} {
		if err != nil {
			return Grid{err: err}
		}
	}
	values := make([]complex128, nx*ny)
	for i := range values {
		values[i] = complex(between(real(from), real(to), i%nx, nx), between(imag(from), imag(to), i/nx, ny))
	}
	return listed([]column{{name, true}}, values).spanning(from, to)
}

// between returns value i of n from a to b. With whole a and b it is correctly
// rounded, so that 0.3 prints as 0.3. The conversions forbid a fused
// multiply-add, with which shards on different processors would disagree.
func between(a, b float64, i, n int) float64 {
	switch {
	case i == 0 || a == b:
		return a
	case i == n-1:
		return b
	}
	return (float64(a*float64(n-1-i)) + float64(b*float64(i))) / float64(n-1)
}

func checkCount(name string, distinctEnds bool, n int) error {
	switch {
	case n < 1:
		return fmt.Errorf("parameter %s has %d values", name, n)
	case n == 1 && distinctEnds:
		return fmt.Errorf("parameter %s needs at least 2 values to include both ends", name)
	}
	return checkSize(n, 1)
}

func checkSize(m, n int) error {
	if size := float64(m) * float64(n); size > maxPoints {
		return fmt.Errorf("a grid of %.0f points is past the limit of %d", size, maxPoints)
	}
	return nil
}

// List is the given values of a real parameter.
func List(name string, values ...float64) Grid {
	zs := make([]complex128, len(values))
	for i, v := range values {
		zs[i] = complex(v, 0)
	}
	return listed([]column{{name, false}}, zs)
}

// ComplexList is the given values of a complex parameter.
func ComplexList(name string, values ...complex128) Grid {
	return listed([]column{{name, true}}, slices.Clone(values))
}

func listed(columns []column, values []complex128) Grid {
	f := factor{width: len(columns), values: values}
	if err := checkCount(columns[0].name, false, f.len()); err != nil {
		return Grid{err: err}
	}
	for i, v := range values {
		if c := columns[i%f.width]; !finite(v) {
			return Grid{err: fmt.Errorf("parameter %s is not finite", c.show(v))}
		}
	}
	return Grid{columns: columns, factors: []factor{f}}
}

// Product is every combination of a point from each grid. The last grid varies
// fastest, as the innermost of nested loops does.
func Product(grids ...Grid) Grid {
	var product Grid
	for _, g := range grids {
		if g.Len() == 0 {
			return g
		}
		if err := checkSize(product.Len(), g.Len()); err != nil {
			return Grid{err: err}
		}
		product.columns = append(product.columns, g.columns...)
		product.factors = append(product.factors, g.factors...)
	}
	return product
}

// Len returns the number of points.
func (g Grid) Len() int {
	n := min(1, len(g.factors))
	for _, f := range g.factors {
		n *= f.len()
	}
	return n
}

// At returns a point, counted from 0.
func (g Grid) At(index int) Point {
	if index < 0 || index >= g.Len() {
		panic(fmt.Sprintf("sweep: no point %d in a %v", index, g))
	}
	p := Point{index, g.columns, make([]complex128, len(g.columns))}
	end := len(p.values)
	for _, f := range slices.Backward(g.factors) {
		copy(p.values[end-f.width:end], f.values[index%f.len()*f.width:])
		index /= f.len()
		end -= f.width
	}
	return p
}

// String gives the number of points and the names of the parameters.
func (g Grid) String() string {
	switch {
	case g.err != nil:
		return "bad grid: " + g.err.Error()
	case g.Len() == 0:
		return "empty grid"
	}
	return fmt.Sprintf("grid of %s in %s", count(g.Len(), "point"), nameList(g.columns))
}

// A Point gives a value to each parameter of a grid.
type Point struct {
	Index   int // the point's place in the whole grid, counted from 0
	columns []column
	values  []complex128
}

// Complex returns the value of a parameter. It panics if there is none of that name.
func (p Point) Complex(name string) complex128 {
	i := slices.IndexFunc(p.columns, func(c column) bool { return c.name == name })
	if i < 0 {
		panic(fmt.Sprintf("no parameter is named %q; the grid has %s", name, nameList(p.columns)))
	}
	return p.values[i]
}

// Real returns the value of a parameter. It panics if there is none of that
// name, or if the value is not real.
func (p Point) Real(name string) float64 {
	v := p.Complex(name)
	if imag(v) != 0 {
		panic(fmt.Sprintf("parameter %s = %v is not real", name, v))
	}
	return real(v)
}

// String lists the parameters with their values.
func (p Point) String() string {
	parts := make([]string, len(p.columns))
	for i, c := range p.columns {
		parts[i] = c.show(p.values[i])
	}
	return strings.Join(parts, ", ")
}
