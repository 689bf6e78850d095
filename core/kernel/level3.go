package kernel

// Mode says how a product enters its destination.
type Mode int

// The modes of Product.
const (
	Add      Mode = iota // C += αABᵀ
	Set                  // C = αABᵀ, whatever C held
	AddLower             // C += αABᵀ on the entries i ≥ j; the others are neither read nor written
)

// Pack copies src into buffer, in the order in which the kernels read it.
func Pack(buffer []float64, src *Block) Block {
	dst := Block{Rows: src.Rows, Cols: src.Cols, Stride: src.Rows, Data: buffer}
	Copy(&dst, src)
	return dst
}

// Copy copies between blocks of one shape, packed or not.
func Copy(dst, src *Block) { copyPortable(dst, src) }

// Product combines αABᵀ with C. No dimension may be zero.
func Product(mode Mode, c *Block, alpha float64, a, b *Block) { productPortable(mode, c, alpha, a, b) }

// AddPlainProduct computes C += αAB. B is not packed, and no dimension is zero.
func AddPlainProduct(c *Block, alpha float64, a, b *Block) { plainProductPortable(c, alpha, a, b) }

// SolveRightTransposed overwrites B with BL⁻ᵀ.
func SolveRightTransposed(l, b *Block, unit bool) { solvePortable(l, b, true, unit) }

// SolveRight overwrites B with BL⁻¹.
func SolveRight(l, b *Block) { solvePortable(l, b, false, false) }
