package zla

import (
	"sync"
	"unsafe"
)

// Products are cut into blocks of B of at most this size, which stay in the
// second-level cache while the rows of A and C pass by.
const (
	blockRows = 128
	blockCols = 96
)

// A packed holds a block of B in the order in which the kernels read it: in
// strips of a tile's width, each strip row by row, the last padded with zeros.
type packed []complex128

var packPool = sync.Pool{New: func() any {
	// Start on a cache line, so that no vector load straddles two.
	const line, size = 64, 16
	b := make(packed, blockRows*blockCols+line/size)
	b = b[-uintptr(unsafe.Pointer(&b[0]))%line/size:]
	return &b
}}

// fill packs the k×n matrix b.
func (p packed) fill(k, n int, b []complex128, ldb int) {
	_, width := active.tile()
	for l := range k {
		row, at := b[l*ldb:][:n], l*width
		for ; len(row) >= width; row, at = row[width:], at+k*width {
			for j := 0; j < width; j += 4 {
				four := [4]complex128(row[j:])
				*(*[4]complex128)(p[at+j:]) = four
			}
		}
		if len(row) > 0 {
			last := p[at:][:width]
			clear(last[copy(last, row):])
		}
	}
}

// Gemm computes C += alpha·A·B, where A is m×k and B is k×n, on the calling
// goroutine. C must share no entry with A or B.
func Gemm(m, n, k int, alpha complex128, a []complex128, lda int, b []complex128, ldb int, c []complex128, ldc int) {
	gemm(m, n, k, alpha, a, lda, b, ldb, c, ldc, nil)
}

// gemm is Gemm without the tiles of rows of A that are marked as zero. The marks may be nil.
func gemm(m, n, k int, alpha complex128, a []complex128, lda int, b []complex128, ldb int, c []complex128, ldc int, zero []bool) {
	checkShape(len(a), m, k, lda)
	checkShape(len(b), k, n, ldb)
	checkShape(len(c), m, n, ldc)
	if m == 0 {
		return
	}
	p := packPool.Get().(*packed)
	defer packPool.Put(p)
	rows, _ := active.tile()
	for l := 0; l < k; l += blockRows {
		kb := min(blockRows, k-l)
		for j := 0; j < n; j += blockCols {
			nb := min(blockCols, n-j)
			p.fill(kb, nb, b[l*ldb+j:], ldb)
			for i, tile := 0, 0; i < m; i, tile = i+rows, tile+1 {
				if zero == nil || !zero[tile] {
					gemmRows(min(rows, m-i), nb, kb, alpha, a[i*lda+l:], lda, *p, c[i*ldc+j:], ldc)
				}
			}
		}
	}
}

func isZero(m, n int, a []complex128, lda int) bool {
	if a[0] != 0 {
		return false
	}
	for i := range m {
		var bits uint64
		for _, pair := range unsafe.Slice((*[2]uint64)(unsafe.Pointer(&a[i*lda:][:n][0])), n) {
			bits |= pair[0] | pair[1]
		}
		if bits<<1 != 0 { // the sign does not count
			return false
		}
	}
	return true
}
