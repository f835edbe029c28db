package settings

// The stated limits.
const (
	MaxGrid        = 257
	MaxPiecePoints = 5000
	MaxPoints      = 200000
	MaxMemory      = 4 << 30 // bytes, for the matrices of one solve
)

// defaultMaxPoints is where refinement gives up unless WithMaxPoints says otherwise.
const defaultMaxPoints = 40000
