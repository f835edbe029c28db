package forge

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"
)

// Only these two records of the Go run time are mirrored. Everything else about a descriptor is measured.
type (
	// An uncommon follows the descriptor of a type with a name or methods.
	uncommon struct {
		pkgPath         int32
		count, exported uint16
		offset, _       uint32 // from here to the methods
	}
	method struct{ name, typ, viaInterface, direct int32 }
)

const word = unsafe.Sizeof(uintptr(0))

// A layout says where this version of Go keeps the parts of a descriptor. Offsets and sizes are in bytes.
type layout struct {
	hash, flags, name, pointer uintptr // in the head that all kinds share

	flagUncommon, flagExtraStar, flagNamed, flagDirect uint8

	size      map[reflect.Kind]uintptr // up to the uncommon record
	elem      map[reflect.Kind]uintptr
	key       uintptr // of a map
	asSlice   uintptr // of an array
	pkgPath   uintptr // of a struct
	fields    uintptr // of a struct: a slice of records
	fieldSize uintptr
	fieldName uintptr
	fieldType uintptr
}

// The probes are types of each kind with parts that can be recognised, and two methods of which one is exported.
type (
	probeKey    int8
	probeElem   int16
	probeArray  [3]probeElem
	probeChan   chan probeElem
	probeFunc   func(probeElem)
	probeMap    map[probeKey]probeElem
	probeSlice  []probeElem
	probeStruct struct {
		First  probeKey
		second probeElem
	}
	probe interface {
		Probe()
		probe()
	}
)

func (probeElem) Probe()   {}
func (probeElem) probe()   {}
func (probeArray) Probe()  {}
func (probeArray) probe()  {}
func (probeChan) Probe()   {}
func (probeChan) probe()   {}
func (probeFunc) Probe()   {}
func (probeFunc) probe()   {}
func (probeMap) Probe()    {}
func (probeMap) probe()    {}
func (probeSlice) Probe()  {}
func (probeSlice) probe()  {}
func (probeStruct) Probe() {}
func (probeStruct) probe() {}

// at returns the T that lies offset bytes after p.
func at[T any](p unsafe.Pointer, offset uintptr) *T { return (*T)(unsafe.Add(p, offset)) }

// searchLimit is several times the size of the largest descriptor.
const searchLimit = 64 * word

// find returns the first offset from p, in whole words, at which a T passes the test.
func find[T any](what string, p unsafe.Pointer, from uintptr, test func(T) bool) uintptr {
	for offset := from; offset < searchLimit; offset += word {
		if test(*at[T](p, offset)) {
			return offset
		}
	}
	panic("cannot find " + what)
}

// findLink returns the offset from p of a pointer to the descriptor of T.
func findLink[T any](p unsafe.Pointer, from uintptr) uintptr {
	t := reflect.TypeFor[T]()
	return find("the link to "+t.String(), p, from, func(w uintptr) bool { return w == uintptr(Descriptor(t)) })
}

// measured panics if a part is not found. Check turns that into an error.
var measured = sync.OnceValue(func() *layout {
	l := &layout{size: map[reflect.Kind]uintptr{}, elem: map[reflect.Kind]uintptr{}}
	head := l.measureHead()
	l.measureFlags()
	for _, v := range []probe{probeElem(0), probeArray{}, probeChan(nil), probeFunc(nil), probeMap{}, probeSlice{}, probeStruct{}, new(probeElem)} {
		t := reflect.TypeOf(v)
		l.size[t.Kind()] = find("the methods of "+t.String(), Descriptor(t), head, func(u uncommon) bool {
			return u.count == 2 && u.exported == 1
		})
		switch t.Kind() {
		case reflect.Array, reflect.Chan, reflect.Map, reflect.Slice, reflect.Pointer:
			l.elem[t.Kind()] = findLink[probeElem](Descriptor(t), head)
		}
	}
	for kind := reflect.Bool; kind <= reflect.UnsafePointer; kind++ {
		if l.size[kind] == 0 {
			l.size[kind] = l.size[reflect.Int16]
		}
	}
	// An interface type has no methods of its own to count. Its record names the same package as the others.
	own := at[uncommon](Descriptor(reflect.TypeFor[probeElem]()), l.size[reflect.Int16]).pkgPath
	l.size[reflect.Interface] = find("the end of an interface type", Descriptor(reflect.TypeFor[probe]()), head,
		func(u uncommon) bool { return u.pkgPath == own && u.count == 0 })
	l.key = findLink[probeKey](Descriptor(reflect.TypeFor[probeMap]()), head)
	l.asSlice = findLink[[]probeElem](Descriptor(reflect.TypeFor[probeArray]()), head)
	l.measureStruct(head)
	return l
})

// measureHead reads the run time's own declaration of the head, which a reflect.Type points to, and returns its size.
func (l *layout) measureHead() uintptr {
	head := reflect.TypeOf(reflect.TypeFor[int]()).Elem()
	for head.NumField() == 1 {
		head = head.Field(0).Type
	}
	offset := func(name string, size uintptr) uintptr {
		f, ok := head.FieldByName(name)
		if !ok || f.Type.Size() != size {
			panic(fmt.Sprintf("%v has no field %s of %d bytes", head, name, size))
		}
		return f.Offset
	}
	l.hash, l.flags, l.name, l.pointer = offset("Hash", 4), offset("TFlag", 1), offset("Str", 4), offset("PtrToThis", 4)
	return head.Size()
}

// measureFlags compares pairs of types that differ in one respect.
func (l *layout) measureFlags() {
	only := func(with, without reflect.Type) uint8 {
		flag := *at[uint8](Descriptor(with), l.flags) &^ *at[uint8](Descriptor(without), l.flags)
		if flag == 0 || flag&(flag-1) != 0 {
			panic(fmt.Sprintf("%v and %v do not differ by one flag", with, without))
		}
		return flag
	}
	withMethods := reflect.TypeFor[struct{ probeElem }]()
	l.flagUncommon = only(withMethods, reflect.TypeFor[struct{ X int16 }]())
	l.flagNamed = only(reflect.TypeFor[probeElem](), withMethods)
	l.flagDirect = only(reflect.TypeFor[[1]*int](), reflect.TypeFor[[2]*int]())
	// The compiler shares the text of a type with that of the pointer to it. Package reflect does not.
	l.flagExtraStar = only(reflect.TypeFor[[]int](), reflect.SliceOf(reflect.ArrayOf(1, withMethods)))
}

func (l *layout) measureStruct(head uintptr) {
	t := reflect.TypeOf(probeStruct{second: 0})
	d := Descriptor(t)
	l.fields = find("the fields of a struct", d, head, func(slice [3]uintptr) bool { return slice[1] == 2 && slice[2] == 2 })
	records := *at[unsafe.Pointer](d, l.fields)
	l.fieldType = findLink[probeKey](records, 0)
	l.fieldSize = findLink[probeElem](records, 0) - l.fieldType
	spells := func(text string) func(uintptr) bool {
		return func(w uintptr) bool { // a name lies a few bytes before its text, which reflect does not copy
			return uintptr(unsafe.Pointer(unsafe.StringData(text)))-w < word
		}
	}
	l.fieldName = find("the name of a field", records, 0, spells(t.Field(0).Name))
	l.pkgPath = find("the package of a struct", d, head, spells(t.Field(1).PkgPath))
}
