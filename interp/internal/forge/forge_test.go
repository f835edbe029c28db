package forge

import (
	"fmt"
	"reflect"
	"runtime"
	"testing"
)

func TestCheck(t *testing.T) {
	if err := Check(); err != nil {
		t.Fatal(err)
	}
}

func TestRecursiveTypeWithMethod(t *testing.T) {
	type standIn struct {
		A, B float64
		Next *byte
	}
	d := New(reflect.TypeFor[standIn](), "main.node", "main", 1)
	p := d.Pointer(0)
	float := reflect.TypeFor[float64]()
	d.SetFields([]reflect.StructField{
		{Name: "a", PkgPath: "main", Type: float}, {Name: "B", Type: float}, {Name: "Next", Type: p.Type()},
	})
	sum := func(s standIn) string {
		runtime.GC()
		return fmt.Sprint("sum ", s.A+s.B)
	}
	err := d.AddMethod("String", reflect.TypeFor[func() string](), reflect.ValueOf(sum), reflect.ValueOf(func(s *standIn) string { return sum(*s) }))
	if err != nil {
		t.Fatal(err)
	}
	v := As(reflect.ValueOf(standIn{A: 1, B: 2}), d.Type())
	list := reflect.Append(reflect.Zero(reflect.SliceOf(d.Type())), v).Interface()
	got := fmt.Sprintf("%v %T %#v %v", list, list, v.Interface(), v.Type().Method(0).Func.Call([]reflect.Value{v})[0])
	if want := "[sum 3] []main.node main.node{a:1, B:2, Next:(*main.node)(nil)} sum 3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Compiled code finds a type's package and methods only if its descriptor has the size that its kind calls for.
func TestEveryKind(t *testing.T) {
	for _, standIn := range []reflect.Type{
		reflect.TypeFor[bool](), reflect.TypeFor[complex128](), reflect.TypeFor[string](), reflect.TypeFor[[2]int](),
		reflect.TypeFor[chan int](), reflect.TypeFor[func(int, string) error](), reflect.TypeFor[any](),
		reflect.TypeFor[map[string]int](), reflect.TypeFor[*int](), reflect.TypeFor[[]int](), reflect.TypeFor[struct{ A *int }](),
	} {
		forged := New(standIn, "p.T", "example.org/p", 0).Type()
		runtime.GC()
		if forged.String() != "p.T" || forged.PkgPath() != "example.org/p" || forged.NumMethod() != 0 || !forged.ConvertibleTo(standIn) {
			t.Errorf("%v became %v of package %q", standIn, forged, forged.PkgPath())
		}
	}
}

// Entry points must be evenly spaced along the whole row.
func TestEntryPoints(t *testing.T) {
	for i := range 5000 {
		d := New(reflect.TypeFor[*byte](), "main.t", "main", 1)
		err := d.AddMethod("Len", reflect.TypeFor[func() int](), reflect.ValueOf(func(*byte) int { return i }), reflect.Value{})
		if err != nil {
			t.Fatal(err)
		}
		if got := reflect.Zero(d.Type()).Interface().(interface{ Len() int }).Len(); got != i {
			t.Fatalf("entry point %d leads to %d", i, got)
		}
	}
}

func TestForward(t *testing.T) {
	forward, v := NewForward(reflect.TypeFor[func(complex128, int) complex128]())
	f := v.Interface().(func(complex128, int) complex128)
	for _, c := range []complex128{1, 2i} {
		forward.Set(reflect.ValueOf(func(z complex128, n int) complex128 { return c*z + complex(float64(n), 0) }))
		if got := f(3, 4); got != 3*c+4 {
			t.Errorf("got %v, want %v", got, 3*c+4)
		}
	}
}

func TestStackUsed(t *testing.T) {
	var deep func(n int) uintptr
	deep = func(n int) uintptr {
		var pad [1024]byte
		if n == 0 {
			return StackUsed()
		}
		return deep(n-1) + uintptr(pad[n])
	}
	if grown := deep(1000) - deep(0); grown < 1000*1024 || grown > 2000*1024 {
		t.Errorf("1000 frames of 1 KB took %d bytes", grown)
	}
}
