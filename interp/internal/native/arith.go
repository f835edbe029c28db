package native

import (
	"cmp"
	"go/token"
	"unsafe"
)

type number interface{ int | float64 | complex128 }

func (c *compiler) unary(op token.Token, x operand) operand {
	if op == token.ADD {
		return x
	}
	switch v := x.code.(type) {
	case expr[bool]:
		return computed(x.typ, func(f *frame) bool { return !v(f) })
	case expr[int]:
		if op == token.XOR {
			return computed(x.typ, func(f *frame) int { return ^v(f) })
		}
		return computed(x.typ, negate(v))
	case expr[float64]:
		return computed(x.typ, negate(v))
	case expr[complex128]:
		return computed(x.typ, negate(v))
	}
	panic(unsupported("the operator " + op.String()))
}

func negate[T number](x expr[T]) expr[T] { return func(f *frame) T { return -x(f) } }

// binary compiles x op y, for any operator but && and ||.
func (c *compiler) binary(op token.Token, pos token.Pos, x, y operand) operand {
	result := operand{typ: x.typ}
	if op.Precedence() == token.EQL.Precedence() {
		result.typ, result.code = boolType, comparison(op, x, y)
	} else {
		switch x.code.(type) {
		case expr[int]:
			result.code = integral(op, pos, x, y)
		case expr[float64]:
			result.code = arithmetic[float64](op, x, y)
		case expr[complex128]:
			result.code = arithmetic[complex128](op, x, y)
		case expr[string]:
			a, b := get[string](x), get[string](y)
			result.code = expr[string](func(f *frame) string { return a(f) + b(f) })
		}
	}
	if result.code == nil {
		panic(unsupported("the operator " + op.String() + " on a " + x.typ.String()))
	}
	return result
}

// arithmetic compiles + - * and /. The factors that polynomials and
// exponents are made of, constants and variables, are read without a call.
func arithmetic[T number](op token.Token, left, right operand) expr[T] {
	x, y := get[T](left), get[T](right)
	switch off, i, j := right.slot, left.free-1, right.free-1; {
	case op == token.MUL && left.constant:
		k := x(nil)
		if off != 0 {
			return func(f *frame) T { return k * *(*T)(f.addr(off)) }
		} else if j >= 0 {
			return func(f *frame) T { return k * *(*T)(f.vars[j]) }
		}
		return func(f *frame) T { return k * y(f) }
	case op == token.MUL && i >= 0:
		return func(f *frame) T { return *(*T)(f.vars[i]) * y(f) }
	case off != 0:
		switch op {
		case token.ADD:
			return func(f *frame) T { return x(f) + *(*T)(f.addr(off)) }
		case token.SUB:
			return func(f *frame) T { return x(f) - *(*T)(f.addr(off)) }
		case token.MUL:
			return func(f *frame) T { return x(f) * *(*T)(f.addr(off)) }
		}
	}
	switch op {
	case token.ADD:
		return func(f *frame) T { return x(f) + y(f) }
	case token.SUB:
		return func(f *frame) T { return x(f) - y(f) }
	case token.MUL:
		return func(f *frame) T { return x(f) * y(f) }
	}
	return func(f *frame) T { return x(f) / y(f) }
}

// integral compiles the operators on integers.
func integral(op token.Token, pos token.Pos, left, right operand) expr[int] {
	x, y := get[int](left), get[int](right)
	risky := func(f *frame) int { // a divisor or a shift count
		n := y(f)
		f.at = pos
		return n
	}
	switch op {
	case token.QUO:
		return func(f *frame) int { return x(f) / risky(f) }
	case token.REM:
		return func(f *frame) int { return x(f) % risky(f) }
	case token.SHL:
		return func(f *frame) int { return x(f) << risky(f) }
	case token.SHR:
		return func(f *frame) int { return x(f) >> risky(f) }
	case token.AND:
		return func(f *frame) int { return x(f) & y(f) }
	case token.OR:
		return func(f *frame) int { return x(f) | y(f) }
	case token.XOR:
		return func(f *frame) int { return x(f) ^ y(f) }
	case token.AND_NOT:
		return func(f *frame) int { return x(f) &^ y(f) }
	}
	return arithmetic[int](op, left, right)
}

// comparison returns nil for arrays and structs.
func comparison(op token.Token, left, right operand) code {
	switch x := left.code.(type) {
	case expr[int]:
		return order(op, x, get[int](right))
	case expr[float64]:
		return order(op, x, get[float64](right))
	case expr[string]:
		return order(op, x, get[string](right))
	case expr[bool]:
		return equality(op, x, get[bool](right))
	case expr[complex128]:
		return equality(op, x, get[complex128](right))
	case expr[unsafe.Pointer]:
		return equality(op, x, get[unsafe.Pointer](right))
	case expr[slice]: // with nil
		return equality(op, x, get[slice](right))
	}
	return nil
}

func equality[T comparable](op token.Token, x, y expr[T]) expr[bool] {
	if op == token.EQL {
		return func(f *frame) bool { return x(f) == y(f) }
	}
	return func(f *frame) bool { return x(f) != y(f) }
}

func order[T cmp.Ordered](op token.Token, x, y expr[T]) expr[bool] {
	switch op {
	case token.LSS:
		return func(f *frame) bool { return x(f) < y(f) }
	case token.LEQ:
		return func(f *frame) bool { return x(f) <= y(f) }
	case token.GTR:
		return func(f *frame) bool { return x(f) > y(f) }
	case token.GEQ:
		return func(f *frame) bool { return x(f) >= y(f) }
	}
	return equality(op, x, y)
}
