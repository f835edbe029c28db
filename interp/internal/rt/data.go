package rt

import (
	"fmt"
	"math/bits"
	"os"
	"reflect"
	"strings"
	"unicode/utf8"
	"unsafe"

	"rhp/interp/internal/forge"
)

// Bounds are checked by doing the same thing to a slice of empty structs, so that the panic is Go's own.

// OutOfRange panics for an index and a length.
func OutOfRange(_ *Frame, args []reflect.Value) []reflect.Value {
	_ = make([]struct{}, args[1].Int())[args[0].Int()]
	return nil
}

// Slice is x[low:high:max] on a string, a slice or a pointer to an array. The arguments after x are the bounds
// that are present.
func Slice(result reflect.Type, hasLow, hasHigh, hasMax bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		x, bounds := args[0], args[1:]
		if x.Kind() == reflect.Pointer {
			if x.IsNil() {
				panic(ErrNil)
			}
			x = x.Elem()
		}
		next := func(present bool, otherwise int) int {
			if !present {
				return otherwise
			}
			n := bounds[0].Int()
			bounds = bounds[1:]
			return int(n)
		}
		low, high := next(hasLow, 0), next(hasHigh, x.Len())
		switch {
		case x.Kind() == reflect.String:
			return one(forge.As(reflect.ValueOf(x.String()[low:high]), result))
		case hasMax:
			limit := next(true, 0)
			if x.Kind() == reflect.Array && limit > x.Len() {
				panic(RuntimeError(fmt.Sprintf("runtime error: slice bounds out of range [::%d] with length %d", limit, x.Len())))
			}
			_ = make([]struct{}, x.Cap())[low:high:limit]
			return one(forge.As(x.Slice3(low, high, limit), result))
		case x.Kind() == reflect.Array && high > x.Len():
			panic(RuntimeError(fmt.Sprintf("runtime error: slice bounds out of range [:%d] with length %d", high, x.Len())))
		}
		_ = make([]struct{}, x.Cap())[low:high]
		return one(forge.As(x.Slice(low, high), result))
	}
}

// maxAlloc is the size in bytes from which Go refuses an allocation without trying.
const maxAlloc = 1 << 48

// CheckMake panics as make does if it cannot make a slice whose elements have the given size.
func CheckMake(size uintptr, length, capacity int) {
	tooMany := func(n int) bool {
		over, bytes := bits.Mul64(uint64(size), uint64(n))
		return n < 0 || over != 0 || bytes > maxAlloc
	}
	if tooMany(length) {
		panic(RuntimeError("runtime error: makeslice: len out of range"))
	} else if capacity < length || tooMany(capacity) {
		panic(RuntimeError("runtime error: makeslice: cap out of range"))
	}
}

// MakeSlice is make(t, len, cap).
func MakeSlice(t reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		n, room := int(args[0].Int()), int(args[1].Int())
		CheckMake(t.Elem().Size(), n, room)
		return one(reflect.MakeSlice(t, n, room))
	}
}

// Append is append(s, t...), where t may be a string.
func Append(_ *Frame, args []reflect.Value) []reflect.Value {
	s, more := args[0], args[1]
	if more.Kind() == reflect.String {
		more = reflect.ValueOf([]byte(more.String()))
	}
	return one(reflect.AppendSlice(s, more))
}

// AppendItems is append(s, a, b, c).
func AppendItems(_ *Frame, args []reflect.Value) []reflect.Value {
	return one(reflect.Append(args[0], args[1:]...))
}

// Copy is the built-in function copy.
func Copy(_ *Frame, args []reflect.Value) []reflect.Value {
	return one(reflect.ValueOf(reflect.Copy(args[0], args[1])))
}

// Clear is the built-in function clear.
func Clear(_ *Frame, args []reflect.Value) []reflect.Value {
	args[0].Clear()
	return nil
}

// ArrayPointer converts a slice to the pointer type t.
func ArrayPointer(t reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if have, want := args[0].Len(), t.Elem().Len(); have < want {
			panic(RuntimeError(fmt.Sprintf(
				"runtime error: cannot convert slice with length %d to array or pointer to array with length %d", have, want)))
		}
		return one(forge.As(reflect.NewAt(t.Elem(), args[0].UnsafePointer()), t))
	}
}

// Address returns a pointer of type t into a struct, an array or a slice: offset bytes in, plus as many elements as
// a second argument says.
func Address(t reflect.Type, offset uintptr) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if args[0].IsNil() {
			panic(ErrNil)
		}
		p := unsafe.Add(args[0].UnsafePointer(), offset)
		if len(args) > 1 {
			p = unsafe.Add(p, uintptr(args[1].Int())*t.Elem().Size())
		}
		return one(reflect.NewAt(t.Elem(), p))
	}
}

// Retype gives a value another type with the same layout.
func Retype(t reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value { return one(forge.As(args[0], t)) }
}

// Convert converts a number or a string to type t.
func Convert(t reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		switch x := args[0]; {
		case x.Kind() == reflect.Float32:
			return one(forge.As(convertNumber(float32(x.Float()), t.Kind()), t))
		case x.CanFloat():
			return one(forge.As(convertNumber(x.Float(), t.Kind()), t))
		case x.CanInt() && t.Kind() == reflect.Float32:
			return one(forge.As(reflect.ValueOf(float32(x.Int())), t))
		case x.CanUint() && t.Kind() == reflect.Float32:
			return one(forge.As(reflect.ValueOf(float32(x.Uint())), t))
		default:
			return one(x.Convert(t))
		}
	}
}

// convertNumber converts in one step. By way of int64, as reflect does it, a value out of range comes out otherwise.
func convertNumber[F float32 | float64](x F, to reflect.Kind) reflect.Value {
	switch to {
	case reflect.Int:
		return reflect.ValueOf(int(x))
	case reflect.Int8:
		return reflect.ValueOf(int8(x))
	case reflect.Int16:
		return reflect.ValueOf(int16(x))
	case reflect.Int32:
		return reflect.ValueOf(int32(x))
	case reflect.Int64:
		return reflect.ValueOf(int64(x))
	case reflect.Uint:
		return reflect.ValueOf(uint(x))
	case reflect.Uint8:
		return reflect.ValueOf(uint8(x))
	case reflect.Uint16:
		return reflect.ValueOf(uint16(x))
	case reflect.Uint32:
		return reflect.ValueOf(uint32(x))
	case reflect.Uint64:
		return reflect.ValueOf(uint64(x))
	case reflect.Uintptr:
		return reflect.ValueOf(uintptr(x))
	case reflect.Float32:
		return reflect.ValueOf(float32(x))
	}
	return reflect.ValueOf(float64(x))
}

// Extreme is the built-in function min, or max if largest is set.
func Extreme(largest bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		best := reflect.New(args[0].Type()).Elem()
		best.Set(args[0])
		for _, x := range args[1:] {
			switch {
			case x.CanInt():
				best.SetInt(extreme(largest, best.Int(), x.Int()))
			case x.CanUint():
				best.SetUint(extreme(largest, best.Uint(), x.Uint()))
			case x.CanFloat():
				best.SetFloat(extreme(largest, best.Float(), x.Float()))
			default:
				best.SetString(extreme(largest, best.String(), x.String()))
			}
		}
		return one(best)
	}
}

func extreme[T int64 | uint64 | float64 | string](largest bool, a, b T) T {
	if largest {
		return max(a, b)
	}
	return min(a, b)
}

// MakeMap is make(t), with or without a size.
func MakeMap(t reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if len(args) == 0 {
			return one(reflect.MakeMap(t))
		}
		return one(reflect.MakeMapWithSize(t, int(args[0].Convert(Basic[reflect.Int]).Int())))
	}
}

// Lookup is m[key], with a second result if commaOK is set.
func Lookup(commaOK bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		v := args[0].MapIndex(args[1])
		found := v.IsValid()
		if !found {
			v = reflect.Zero(args[0].Type().Elem())
		}
		if commaOK {
			return []reflect.Value{v, reflect.ValueOf(found)}
		}
		return one(v)
	}
}

// Update is m[key] = value.
func Update(_ *Frame, args []reflect.Value) []reflect.Value {
	args[0].SetMapIndex(args[1], args[2])
	return nil
}

// Delete is the built-in function delete.
func Delete(_ *Frame, args []reflect.Value) []reflect.Value {
	args[0].SetMapIndex(args[1], reflect.Value{})
	return nil
}

// An Iterator is the state of a range loop over a map or a string.
type Iterator struct {
	entries *reflect.MapIter
	text    string
	offset  int
}

// Range starts an Iterator.
func Range(_ *Frame, args []reflect.Value) []reflect.Value {
	if args[0].Kind() == reflect.String {
		return one(reflect.ValueOf(&Iterator{text: args[0].String()}))
	}
	return one(reflect.ValueOf(&Iterator{entries: args[0].MapRange()}))
}

// Next advances an Iterator. Its results are whether there was an entry, its key and its value.
func Next(key, value reflect.Type) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		switch it := (*Iterator)(args[0].UnsafePointer()); {
		case it.entries != nil && it.entries.Next():
			return []reflect.Value{reflect.ValueOf(true), it.entries.Key(), it.entries.Value()}
		case it.offset < len(it.text):
			r, size := utf8.DecodeRuneInString(it.text[it.offset:])
			it.offset += size
			return []reflect.Value{reflect.ValueOf(true), reflect.ValueOf(it.offset - size), reflect.ValueOf(r)}
		}
		return []reflect.Value{reflect.ValueOf(false), reflect.Zero(key), reflect.Zero(value)}
	}
}

// Print is the built-in function print, or println if line is set.
func Print(line bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		words := make([]string, len(args))
		for i, x := range args {
			switch x.Kind() {
			case reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func:
				words[i] = fmt.Sprintf("%#x", x.Pointer())
			case reflect.Slice:
				words[i] = fmt.Sprintf("[%d/%d]%#x", x.Len(), x.Cap(), x.Pointer())
			case reflect.Interface:
				held := x.Interface()
				parts := (*[2]uintptr)(unsafe.Pointer(&held))
				words[i] = fmt.Sprintf("(%#x,%#x)", parts[0], parts[1])
			default:
				words[i] = fmt.Sprint(forge.As(x, Basic[x.Kind()]))
			}
		}
		text := strings.Join(words, "")
		if line {
			text = strings.Join(words, " ") + "\n"
		}
		_, _ = os.Stderr.WriteString(text)
		return nil
	}
}

// Basic holds the predeclared type of each basic kind.
var Basic = func() map[reflect.Kind]reflect.Type {
	basic := map[reflect.Kind]reflect.Type{}
	for _, v := range []any{
		false, "", 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0), uint64(0),
		uintptr(0), float32(0), 0.0, complex64(0), 0i, unsafe.Pointer(nil),
	} {
		basic[reflect.TypeOf(v).Kind()] = reflect.TypeOf(v)
	}
	return basic
}()

// Part32 is the built-in function real, or imag if imaginary is set, for a complex64.
func Part32(imaginary bool) Op {
	return func(_ *Frame, args []reflect.Value) []reflect.Value {
		if imaginary {
			return one(reflect.ValueOf(float32(imag(args[0].Complex()))))
		}
		return one(reflect.ValueOf(float32(real(args[0].Complex()))))
	}
}

// Complex64 is the built-in function complex for parts of type float32.
func Complex64(_ *Frame, args []reflect.Value) []reflect.Value {
	return one(reflect.ValueOf(complex64(complex(args[0].Float(), args[1].Float()))))
}
