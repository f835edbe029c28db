//go:build !purego

package zla

func detect() isa { return neon }

func gemmRows(rows, n, k int, alpha complex128, a []complex128, lda int, b, c []complex128, ldc int) {
	if active == portable {
		gemmRowsGo(rows, n, k, alpha, a, lda, b, c, ldc)
		return
	}
	var tile [3][4]complex128
	for j := 0; j < n; j += 4 {
		gemmTileNEON(k, &a[0], &a[min(1, rows-1)*lda], &a[(rows-1)*lda], &b[j*k], &tile)
		for i := range rows {
			axpyGo(alpha, tile[i][:min(4, n-j)], c[i*ldc+j:])
		}
	}
}

// The kernel sets a tile to three rows of A times a strip of packed B. It needs k > 0.

//go:noescape
func gemmTileNEON(k int, a0, a1, a2, b *complex128, tile *[3][4]complex128)
