package main

import (
	"slices"
	"strings"
)

// foreign lists the packages from outside this module that scripts can import.
var foreign = strings.Fields(`
	archive/zip bufio bytes compress/bzip2 compress/flate compress/gzip compress/zlib
	container/heap container/list container/ring context crypto/md5 crypto/rand crypto/sha1 crypto/sha256
	crypto/sha512 encoding encoding/base32 encoding/base64 encoding/binary encoding/csv encoding/hex
	encoding/json encoding/xml errors flag fmt hash hash/adler32 hash/crc32 hash/crc64 hash/fnv hash/maphash html
	image image/color image/color/palette image/draw image/gif image/jpeg image/png io io/fs io/ioutil log log/slog
	math math/big math/bits math/cmplx math/rand math/rand/v2 net/url os os/exec os/signal path path/filepath
	reflect regexp runtime sort strconv strings sync sync/atomic text/scanner text/tabwriter text/template time
	unicode unicode/utf16 unicode/utf8

	gonum.org/v1/gonum/cmplxs gonum.org/v1/gonum/dsp/fourier gonum.org/v1/gonum/floats gonum.org/v1/gonum/graph
	gonum.org/v1/gonum/graph/path gonum.org/v1/gonum/integrate/quad gonum.org/v1/gonum/mat gonum.org/v1/gonum/mathext
`)

// fromRuntime is the part of package runtime that means the same for interpreted code as for compiled code.
var fromRuntime = strings.Fields(`
	Error GC GOARCH GOMAXPROCS GOOS Gosched KeepAlive MemStats NumCPU PanicNilError ReadMemStats Version
`)

// withheld reports whether a name is kept from scripts because it would describe the interpreter and not the script.
func withheld(path, name string) bool {
	switch path {
	case "runtime":
		return !slices.Contains(fromRuntime, name)
	case "log":
		return name == "Lshortfile" || name == "Llongfile"
	}
	return false
}

// notForScripts lists the public packages of this module that serve the program itself.
var notForScripts = []string{"rhp/lib", "rhp/stdlib", "rhp/stdlib/bindings"}
