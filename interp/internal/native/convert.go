package native

import "reflect"

func convertFrom[T realNumber](v value, to reflect.Kind) code {
	switch x := argOf[T](v); to {
	case reflect.Int, reflect.Int64:
		return conversion[T, int](x)
	case reflect.Int8:
		return conversion[T, int8](x)
	case reflect.Int16:
		return conversion[T, int16](x)
	case reflect.Int32:
		return conversion[T, int32](x)
	case reflect.Uint, reflect.Uint64, reflect.Uintptr:
		return conversion[T, uint](x)
	case reflect.Uint8:
		return conversion[T, uint8](x)
	case reflect.Uint16:
		return conversion[T, uint16](x)
	case reflect.Uint32:
		return conversion[T, uint32](x)
	case reflect.Float32:
		return conversion[T, float32](x)
	default:
		return conversion[T, float64](x)
	}
}

//go:noinline
func conversion[From, To realNumber](x arg[From]) expr[To] {
	return func(f *frame) To { return To(x.get(f)) }
}

func isInteger(t reflect.Type) bool { return reflect.Int <= t.Kind() && t.Kind() <= reflect.Uintptr }

// convert converts a number to another type of number, or between a string and an integer, bytes or runes.
func convert(x value, t reflect.Type) value {
	from := x.typ
	switch {
	case kindOf(from) == kindOf(t):
		return x.as(t)
	case isInteger(from) && isInteger(t) && t.Size() <= from.Size() && x.isKept(): // the low bytes come first
		return x.as(t)
	case t.Kind() == reflect.String || from.Kind() == reflect.String:
		return convertText(x, t)
	case isWord(from):
		p := argOf[pointer](x)
		return computed(t, func(f *frame) uint { return uint(uintptr(p.get(f))) })
	case isWord(t):
		panic("a conversion to unsafe.Pointer")
	}
	return value{typ: t, code: kindOf(from).convert(x, t.Kind())}
}

func convertText(x value, t reflect.Type) value {
	switch {
	case isInteger(x.typ):
		n := argOf[int](convert(x, intType))
		return computed(t, func(f *frame) string {
			r := n.get(f)
			if r != int(rune(r)) {
				r = -1
			}
			return string(rune(r))
		})
	case t.Kind() == reflect.String && x.typ.Elem().Size() == 1:
		s := argOf[slice](x)
		return computed(t, func(f *frame) string { return string(elementsAs[byte](s.get(f))) })
	case t.Kind() == reflect.String:
		s := argOf[slice](x)
		return computed(t, func(f *frame) string { return string(elementsAs[rune](s.get(f))) })
	}
	s := argOf[string](x)
	if t.Elem().Size() == 1 {
		return computed(t, func(f *frame) slice { return sliceOf([]byte(s.get(f))) })
	}
	return computed(t, func(f *frame) slice { return sliceOf([]rune(s.get(f))) })
}
