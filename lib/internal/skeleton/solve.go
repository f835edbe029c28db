package skeleton

import "rhp/lib/internal/zla"

// vectors returns the room of a cluster in the work space: an entry for each row, column and sensor.
func (c *cluster) vectors(space []complex128) (rows, columns, sensors []complex128) {
	space = space[c.at:]
	return space[:c.rows], space[c.rows:][:c.columns()], space[c.rows+c.columns():][:len(c.sensors)]
}

// upward calls step for each cluster after its children.
func (c *cluster) upward(step func(*cluster)) {
	for _, child := range c.children {
		child.upward(step)
	}
	step(c)
}

// downward calls step for each cluster before its children.
func (c *cluster) downward(step func(*cluster)) {
	step(c)
	for _, child := range c.children {
		child.downward(step)
	}
}

// links calls link for each entry that a cluster shares with its children: for each source of their
// skeletons if sources is set, and for each of their outer sensors if sensors is.
func (c *cluster) links(space []complex128, sources, sensors func(own, child *complex128)) {
	_, x, field := c.vectors(space)
	places := c.places
	for _, child := range c.children {
		_, y, _ := child.vectors(space)
		for j := 0; j < len(child.skeleton) && sources != nil; j++ {
			sources(&x[places[j]], &y[child.redundant+j])
		}
		for j := 0; j < len(child.outer) && sensors != nil; j++ {
			sensors(&field[j], &y[len(child.sources)+j])
		}
		places, field = places[len(child.skeleton):], field[len(child.outer):]
	}
}

// rowLinks calls link for each row that a child passes.
func (c *cluster) rowLinks(space []complex128, link func(own, child *complex128)) {
	b, _, _ := c.vectors(space)
	for _, child := range c.children {
		theirs, _, _ := child.vectors(space)
		for i, row := range child.passed {
			link(&b[i], &theirs[row])
		}
		b = b[len(child.passed):]
	}
}

func give(own, child *complex128) { *child = *own }
func get(own, child *complex128)  { *own = *child }

// addProduct computes y += alpha·a·x for a matrix of len(y) rows and len(x) columns.
func addProduct(y []complex128, alpha float64, a, x []complex128) { zla.Gemv(y, alpha, a, len(x), x) }

// addTransposed computes x += alpha·aᵀ·y for the same matrix.
func addTransposed(x []complex128, alpha complex128, a, y []complex128) {
	for i, v := range y {
		zla.Axpy(alpha*v, a[i*len(x):][:len(x)], x)
	}
}

// Solve returns the unknowns for a right-hand side. Of more equations than unknowns it meets those
// that pivoting has chosen, which are about the best conditioned.
func (f *Factors) Solve(rhs []complex128) []complex128 {
	space, unknowns := make([]complex128, f.space), make([]complex128, f.unknowns)
	f.root.upward(func(c *cluster) {
		b, _, _ := c.vectors(space)
		for i, e := range c.equations {
			b[i] = rhs[e]
		}
		c.rowLinks(space, get)
		c.lu.Forward(b)
	})
	f.root.downward(func(c *cluster) {
		b, x, field := c.vectors(space)
		copy(x, b[:c.redundant])
		c.lu.Backward(x)
		addProduct(x[c.redundant:len(c.sources)], -1, c.strength, x[:c.redundant])
		addProduct(field, 1, c.field, x)
		if c.links(space, give, give); c.height == 0 {
			for j, s := range c.sources {
				unknowns[s.unknown] = x[j]
			}
		}
	})
	return unknowns
}

// SolveTrans is the transpose of the linear map Solve.
func (f *Factors) SolveTrans(unknowns []complex128) []complex128 {
	space, rhs := make([]complex128, f.space), make([]complex128, f.equations)
	f.root.upward(func(c *cluster) {
		b, x, field := c.vectors(space)
		if c.links(space, get, get); c.height == 0 {
			for j, s := range c.sources {
				x[j] = unknowns[s.unknown]
			}
		}
		addTransposed(x, 1, c.field, field)
		addTransposed(x[:c.redundant], -1, c.strength, x[c.redundant:len(c.sources)])
		c.lu.BackwardTrans(x)
		copy(b, x[:c.redundant])
	})
	f.root.downward(func(c *cluster) {
		b, _, _ := c.vectors(space)
		c.lu.ForwardTrans(b)
		c.rowLinks(space, give)
		for i, e := range c.equations {
			rhs[e] = b[i]
		}
	})
	return rhs
}

// Multiply returns the product of the compressed matrix with the unknowns. It needs Options.Products.
func (f *Factors) Multiply(unknowns []complex128) []complex128 {
	space, strengths, product := make([]complex128, f.space), make([]complex128, f.space), make([]complex128, f.equations)
	f.root.upward(func(c *cluster) {
		_, x, _ := c.vectors(strengths)
		if c.links(strengths, get, nil); c.height == 0 {
			for j, s := range c.sources {
				x[j] = unknowns[s.unknown]
			}
		}
		_, plain, _ := c.vectors(space)
		copy(plain, x)
		addProduct(x[c.redundant:len(c.sources)], 1, c.strength, x[:c.redundant])
	})
	f.root.downward(func(c *cluster) {
		b, x, field := c.vectors(space)
		addProduct(field, 1, c.field, x)
		c.links(space, nil, give)
		addProduct(b[:len(c.equations)], 1, c.plain, x)
		for i, e := range c.equations {
			product[e] = b[i]
		}
	})
	return product
}

// MultiplyTrans is the transpose of the linear map Multiply.
func (f *Factors) MultiplyTrans(rhs []complex128) []complex128 {
	space, strengths, product := make([]complex128, f.space), make([]complex128, f.space), make([]complex128, f.unknowns)
	f.root.upward(func(c *cluster) {
		b, x, field := c.vectors(space)
		for i, e := range c.equations {
			b[i] = rhs[e]
		}
		addTransposed(x, 1, c.plain, b[:len(c.equations)])
		c.links(space, nil, get)
		addTransposed(x, 1, c.field, field)
	})
	f.root.downward(func(c *cluster) {
		_, x, _ := c.vectors(strengths)
		_, plain, _ := c.vectors(space)
		addTransposed(x[:c.redundant], 1, c.strength, x[c.redundant:len(c.sources)])
		zla.Axpy(1, plain, x)
		if c.links(strengths, give, nil); c.height == 0 {
			for j, s := range c.sources {
				product[s.unknown] = x[j]
			}
		}
	})
	return product
}
