package forge

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
)

// Check reports an error if this processor or this version of Go is one on which the package cannot work.
var Check = sync.OnceValue(func() (err error) {
	if entrySize == 0 {
		return fmt.Errorf("scripts run on amd64 and arm64 only, and this is %s", runtime.GOARCH)
	}
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("scripts cannot run in a build made with %s (%v): build rhp with Go 1.26 or 1.27", runtime.Version(), r)
		}
	}()
	if bodyOffset() == 0 || StackUsed() >= 1<<30 {
		panic("functions or goroutines are laid out otherwise")
	}
	rehearse()
	return nil
})

// rehearse forges a type and panics unless compiled code sees it as it was meant. That tests what is not measured.
func rehearse() {
	type standIn struct{ A, B int }
	d := New(reflect.TypeFor[standIn](), "main.pair", "main", 1)
	d.Pointer(0)
	number := reflect.TypeFor[int]()
	d.SetFields([]reflect.StructField{{Name: "a", PkgPath: "main", Type: number}, {Name: "B", Type: number, Tag: "tag"}})
	err := d.AddMethod("Len", reflect.TypeFor[func() int](),
		reflect.ValueOf(func(s standIn) int { return s.A + s.B }), reflect.ValueOf(func(s *standIn) int { return s.A + s.B }))
	t, v := d.Type(), As(reflect.ValueOf(standIn{1, 2}), d.Type()).Interface()
	if err != nil || t.Name() != "pair" || t.PkgPath() != "main" || t.NumMethod() != 1 || t.Method(0).Name != "Len" ||
		t.Field(0).PkgPath != "main" || t.Field(1).Name != "B" || t.Field(1).Tag != "tag" ||
		reflect.PointerTo(t).String() != "*main.pair" || v.(interface{ Len() int }).Len() != 3 {
		panic("a forged type came out otherwise")
	}
}
