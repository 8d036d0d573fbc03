/*
 * What a firmware engineer would write in place of a hopping design: a float32 covariance of 8
 * real channels with its sums in registers, and cyclic Jacobi for the eigenvectors.
 * Build with HOP defined. It serves hopping_speed.py: a threshold and blocks in, counts out.
 */

#include "target.h"

#define M 8
#define MAX_SWEEPS 8
#define UNROLL _Pragma("GCC unroll 8")

static float covariance[M][M], vectors[M][M];

/* Rows `from` to `to` - 1 of the upper triangle. All 36 sums would not fit the 32 registers. */
static inline __attribute__((always_inline)) void sum_rows(const int16_t *x, int from, int to)
{
    float sums[M][M];
    UNROLL for (int i = from; i < to; i++) {
        UNROLL for (int j = i; j < M; j++) sums[i][j] = 0;
    }
    for (const int16_t *end = x + HOP * M; x < end; x += M) {
        float v[M];
        UNROLL for (int i = from; i < M; i++) v[i] = x[i];
        UNROLL for (int i = from; i < to; i++) {
            UNROLL for (int j = i; j < M; j++) sums[i][j] = __builtin_fmaf(v[i], v[j], sums[i][j]);
        }
    }
    UNROLL for (int i = from; i < to; i++) {
        UNROLL for (int j = i; j < M; j++) covariance[i][j] = covariance[j][i] = sums[i][j];
    }
}

static void rotate(int p, int q)
{
    const float off = covariance[p][q], app = covariance[p][p], aqq = covariance[q][q];
    const float half = 0.5f * (aqq - app);
    const float t = off / (half + __builtin_copysignf(__builtin_sqrtf(half * half + off * off), half));
    const float c = 1 / __builtin_sqrtf(1 + t * t), s = t * c;
    UNROLL for (int k = 0; k < M; k++) {
        const float a = covariance[p][k], b = covariance[q][k], u = vectors[p][k], v = vectors[q][k];
        covariance[p][k] = covariance[k][p] = __builtin_fmaf(-s, b, c * a);
        covariance[q][k] = covariance[k][q] = __builtin_fmaf(s, a, c * b);
        vectors[p][k] = __builtin_fmaf(-s, v, c * u);
        vectors[q][k] = __builtin_fmaf(s, u, c * v);
    }
    covariance[p][p] = app - t * off;
    covariance[q][q] = aqq + t * off;
    covariance[p][q] = covariance[q][p] = 0;
}

/* It skips entries below a thousandth of their diagonals' mean, and stops when all are. */
static __attribute__((noinline)) uint32_t rank_of(const int16_t *block, float threshold)
{
    sum_rows(block, 0, 3);
    sum_rows(block, 3, M);
    for (int i = 0; i < M; i++) {
        UNROLL for (int j = 0; j < M; j++) vectors[i][j] = i == j;
    }
    for (int sweep = 0, rotated = 1; rotated && sweep < MAX_SWEEPS; sweep++) {
        rotated = 0;
        for (int p = 0; p < M - 1; p++) {
            for (int q = p + 1; q < M; q++) {
                const float off = covariance[p][q];
                if (off * off <= 1e-6f * __builtin_fabsf(covariance[p][p] * covariance[q][q])) continue;
                rotate(p, q);
                rotated = 1;
            }
        }
    }
    uint32_t rank = 0;
    for (int i = 0; i < M; i++) rank += covariance[i][i] > threshold * threshold;
    return rank;
}

void target_main(void)
{
    static int16_t block[HOP * M];
    float threshold;
    target_read(&threshold, sizeof threshold);
    for (;;) {
        uint32_t rank_and_count[2];
        target_read(block, sizeof block);
        target_begin_count();
        rank_and_count[0] = rank_of(block, threshold);
        rank_and_count[1] = target_end_count();
        target_write(rank_and_count, sizeof rank_and_count);
        target_write(vectors, sizeof vectors);
    }
}
