package forge

import (
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"reflect"
	"runtime"
	"sort"
	"sync"
	"time"
	"unsafe"
)

type (
	probeArray [1]int
	probeChan  chan int
	probeFunc  func(int)
)

func (probeArray) Probe() {}
func (probeChan) Probe()  {}
func (probeFunc) Probe()  {}

// Check reports an error if this processor or this version of Go is not what the package was written for.
var Check = sync.OnceValue(func() error {
	if entrySize == 0 {
		return fmt.Errorf("scripts run on amd64 and arm64 only, and this is %s", runtime.GOARCH)
	}
	ok := bodyOffset() != 0 && StackUsed() < 1<<30 &&
		descriptor(reflect.TypeFor[*int]()).flags&flagDirect != 0 &&
		descriptor(reflect.TypeFor[int]()).flags&(flagDirect|flagNamed) == flagNamed &&
		len((*interfaceType)(unsafe.Pointer(descriptor(reflect.TypeFor[io.ReadCloser]()))).methods) == 2
	// The method count is found where it should be only if all that comes before it has the expected size.
	for _, t := range []reflect.Type{
		reflect.TypeFor[fs.FileMode](), reflect.TypeFor[*time.Time](), reflect.TypeFor[time.Time](),
		reflect.TypeFor[sort.IntSlice](), reflect.TypeFor[url.Values](), reflect.TypeFor[probeArray](),
		reflect.TypeFor[probeChan](), reflect.TypeFor[probeFunc](),
	} {
		extra := (*uncommon)(unsafe.Add(unsafe.Pointer(descriptor(t)), layout(t.Kind()).Size()))
		ok = ok && int(extra.exported) == t.NumMethod()
	}
	if !ok {
		return fmt.Errorf("scripts cannot run in a build made with %s: build rhp with Go 1.26", runtime.Version())
	}
	return nil
})
