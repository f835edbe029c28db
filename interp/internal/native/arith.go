package native

import (
	"cmp"
	"go/constant"
	"go/token"
	"reflect"

	"golang.org/x/tools/go/ssa"

	"rhp/interp/internal/rt"
)

type (
	integer interface {
		int | int8 | int16 | int32 | uint | uint8 | uint16 | uint32
	}
	realNumber    interface{ integer | float32 | float64 }
	complexNumber interface{ complex64 | complex128 }
	number        interface{ realNumber | complexNumber }
)

func comparableKind[T comparable]() *kind {
	k := plainKind[T]()
	k.compare = equality[T]
	return k
}

func stringKind() *kind {
	k := plainKind[string]()
	k.compare, k.extreme = order[string], extreme[string]
	k.binary = func(_ token.Token, left, right value, _ int32) code {
		x, y := argOf[string](left), argOf[string](right)
		return expr[string](func(f *frame) string { return x.get(f) + y.get(f) })
	}
	return k
}

func numberKind[T number]() *kind {
	k := comparableKind[T]()
	k.unary, k.binary, k.update = negate[T], arithmetic[T], update[T]
	return k
}

func complexKind[T complexNumber]() *kind {
	k := numberKind[T]()
	k.convert = func(v value, to reflect.Kind) code {
		x := argOf[T](v)
		if to == reflect.Complex64 {
			return expr[complex64](func(f *frame) complex64 { return complex64(x.get(f)) })
		}
		return expr[complex128](func(f *frame) complex128 { return complex128(x.get(f)) })
	}
	return k
}

func realKind[T realNumber]() *kind {
	k := numberKind[T]()
	k.compare, k.extreme, k.convert = order[T], extreme[T], convertFrom[T]
	return k
}

func integerKind[T integer]() *kind {
	k := realKind[T]()
	k.binary, k.update = integral[T], updateIntegral[T]
	k.unary = func(op token.Token, v value) code {
		if x := argOf[T](v); op == token.XOR {
			return expr[T](func(f *frame) T { return ^x.get(f) })
		}
		return negate[T](op, v)
	}
	return k
}

//go:noinline
func negate[T number](_ token.Token, v value) code {
	x := argOf[T](v)
	return expr[T](func(f *frame) T { return -x.get(f) })
}

// arithmetic compiles + - * and /. A closure that calls no other needs no stack frame, so those on two slots stand apart.
func arithmetic[T number](op token.Token, left, right value, _ int32) code {
	x, y := argOf[T](left), argOf[T](right)
	var e expr[T]
	switch a, b, slots := x.off, y.off, x.e == nil && y.e == nil; {
	case op == token.ADD && slots:
		e = func(f *frame) T { return *(*T)(f.addr(a)) + *(*T)(f.addr(b)) }
	case op == token.SUB && slots:
		e = func(f *frame) T { return *(*T)(f.addr(a)) - *(*T)(f.addr(b)) }
	case op == token.MUL && slots:
		e = func(f *frame) T { return *(*T)(f.addr(a)) * *(*T)(f.addr(b)) }
	case op == token.MUL && y.e == nil: // polynomials are mostly made of these
		e = func(f *frame) T { return x.e(f) * *(*T)(f.addr(b)) }
	case op == token.ADD:
		e = func(f *frame) T { return x.get(f) + y.get(f) }
	case op == token.SUB:
		e = func(f *frame) T { return x.get(f) - y.get(f) }
	case op == token.MUL:
		e = func(f *frame) T { return x.get(f) * y.get(f) }
	default:
		e = func(f *frame) T { return x.get(f) / y.get(f) }
	}
	return e
}

func update[T number](op token.Token, dst uintptr, left, right value, _ int32) stmt {
	x, y := argOf[T](left), argOf[T](right)
	switch a, b, slots := x.off, y.off, x.e == nil && y.e == nil; {
	case op == token.ADD && slots:
		return func(f *frame) { *(*T)(f.addr(dst)) = *(*T)(f.addr(a)) + *(*T)(f.addr(b)) }
	case op == token.SUB && slots:
		return func(f *frame) { *(*T)(f.addr(dst)) = *(*T)(f.addr(a)) - *(*T)(f.addr(b)) }
	case op == token.MUL && slots:
		return func(f *frame) { *(*T)(f.addr(dst)) = *(*T)(f.addr(a)) * *(*T)(f.addr(b)) }
	case op == token.ADD:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) + y.get(f) }
	case op == token.SUB:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) - y.get(f) }
	case op == token.MUL:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) * y.get(f) }
	}
	return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) / y.get(f) }
}

func updateIntegral[T integer](op token.Token, dst uintptr, left, right value, at int32) stmt {
	x := argOf[T](left)
	if op == token.SHL || op == token.SHR {
		n := argOf[uint](right)
		if op == token.SHL {
			return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) << n.get(f) }
		}
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) >> n.get(f) }
	}
	switch y := argOf[T](right); op {
	case token.QUO:
		return func(f *frame) { a, b := x.get(f), y.get(f); f.at = at; *(*T)(f.addr(dst)) = a / b }
	case token.REM:
		return func(f *frame) { a, b := x.get(f), y.get(f); f.at = at; *(*T)(f.addr(dst)) = a % b }
	case token.AND:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) & y.get(f) }
	case token.OR:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) | y.get(f) }
	case token.XOR:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) ^ y.get(f) }
	case token.AND_NOT:
		return func(f *frame) { *(*T)(f.addr(dst)) = x.get(f) &^ y.get(f) }
	}
	return update[T](op, dst, left, right, at)
}

// integral compiles the operators on integers. The count of a shift is a uint.
func integral[T integer](op token.Token, left, right value, at int32) code {
	x := argOf[T](left)
	if op == token.SHL || op == token.SHR {
		switch n := argOf[uint](right); {
		case op == token.SHL && x.e == nil && n.e == nil:
			return expr[T](func(f *frame) T { return *(*T)(f.addr(x.off)) << *(*uint)(f.addr(n.off)) })
		case op == token.SHR && x.e == nil && n.e == nil:
			return expr[T](func(f *frame) T { return *(*T)(f.addr(x.off)) >> *(*uint)(f.addr(n.off)) })
		case op == token.SHL:
			return expr[T](func(f *frame) T { return x.get(f) << n.get(f) })
		default:
			return expr[T](func(f *frame) T { return x.get(f) >> n.get(f) })
		}
	}
	var e expr[T]
	switch y := argOf[T](right); op {
	case token.QUO:
		e = func(f *frame) T { a, b := x.get(f), y.get(f); f.at = at; return a / b }
	case token.REM:
		e = func(f *frame) T { a, b := x.get(f), y.get(f); f.at = at; return a % b }
	case token.AND:
		e = func(f *frame) T { return x.get(f) & y.get(f) }
	case token.OR:
		e = func(f *frame) T { return x.get(f) | y.get(f) }
	case token.XOR:
		e = func(f *frame) T { return x.get(f) ^ y.get(f) }
	case token.AND_NOT:
		e = func(f *frame) T { return x.get(f) &^ y.get(f) }
	default:
		return arithmetic[T](op, left, right, at)
	}
	return e
}

//go:noinline
func equality[T comparable](op token.Token, left, right value) expr[bool] {
	x, y := argOf[T](left), argOf[T](right)
	if op == token.EQL {
		return func(f *frame) bool { return x.get(f) == y.get(f) }
	}
	return func(f *frame) bool { return x.get(f) != y.get(f) }
}

func order[T cmp.Ordered](op token.Token, left, right value) expr[bool] {
	switch x, y := argOf[T](left), argOf[T](right); op {
	case token.LSS:
		return func(f *frame) bool { return x.get(f) < y.get(f) }
	case token.LEQ:
		return func(f *frame) bool { return x.get(f) <= y.get(f) }
	case token.GTR:
		return func(f *frame) bool { return x.get(f) > y.get(f) }
	case token.GEQ:
		return func(f *frame) bool { return x.get(f) >= y.get(f) }
	}
	return equality[T](op, left, right)
}

//go:noinline
func extreme[T cmp.Ordered](largest bool, left, right value) code {
	x, y := argOf[T](left), argOf[T](right)
	if largest {
		return expr[T](func(f *frame) T { return max(x.get(f), y.get(f)) })
	}
	return expr[T](func(f *frame) T { return min(x.get(f), y.get(f)) })
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

func (b *body) binary(v *ssa.BinOp) value {
	t := b.typeOf(v)
	if isComparison(v.Op) {
		return computed(t, b.comparison(v))
	}
	x, k, at := b.operand(v.X), kindOf(t), b.site(v)
	var y value
	if v.Op == token.SHL || v.Op == token.SHR {
		y = b.count(v)
	} else {
		y = b.operand(v.Y)
	}
	result := value{typ: t, code: k.binary(v.Op, x, y, at)}
	if k.update != nil {
		result.into = func(dst uintptr) stmt {
			s := k.update(v.Op, dst, x, y, at)
			if v.Op == token.ADD && (k == intKind || k == uintKind) && x.isSlot() && y.isSlot() {
				b.sums[funcWord(s)] = sum{dst, x.off, y.off}
			}
			return s
		}
	}
	return result
}

// count returns the count of a shift as a uint.
func (b *body) count(shift *ssa.BinOp) value {
	if c, ok := shift.Y.(*ssa.Const); ok && constant.Sign(c.Value) >= 0 {
		return b.constant(reflect.ValueOf(uint(c.Uint64())))
	}
	y := b.operand(shift.Y)
	if y.typ.Kind() >= reflect.Uint {
		return convert(y, uintType)
	}
	count, at := argOf[int](convert(y, intType)), b.site(shift)
	return computed(uintType, func(f *frame) uint {
		n := count.get(f)
		if n < 0 {
			f.at = at
			panic(rt.RuntimeError("runtime error: negative shift amount"))
		}
		return uint(n)
	})
}

func (b *body) comparison(v *ssa.BinOp) expr[bool] {
	x, y := b.operand(v.X), b.operand(v.Y)
	if isNil(v.X) {
		x, y = y, x
	}
	if k := kinds[x.typ.Kind()]; k != nil && k.compare != nil {
		return k.compare(v.Op, x, y)
	}
	if isNil(v.X) || isNil(v.Y) { // a slice or an interface is nil if its first word is
		return equality[pointer](v.Op, b.inSlot(x).value(), y)
	}
	left, right, want, at := b.comparand(x), b.comparand(y), v.Op == token.EQL, b.site(v)
	return func(f *frame) bool {
		p, q := left.get(f), right.get(f)
		f.at = at
		return (p.value() == q.value()) == want
	}
}

func isNil(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && c.IsNil()
}
