/* The coefficients of BDF, sum_j a_j u^(n+1-j) = dt u_t, and of its start. Weights are listed from the
 * oldest level to the newest. */
#ifndef EMARCH_PROBLEM_BDF_H
#define EMARCH_PROBLEM_BDF_H

enum { MAX_ORDER = 4 };

double emarch_bdf_leading(int order); /* a_0 */

/* w = -sum_(j>=1) a_j u^(n+1-j) / a_0 */
void emarch_bdf_weights(int order, double weight[MAX_ORDER]);
void emarch_extrapolation_weights(int order, double weight[MAX_ORDER]);

/* With D the differentiation matrix on the times 0 .. order-1, the starting values solve
 * (D u)_j = dt u_t(t_j). That is an ordinary step from w = u_j - (D u)_j / a_0; these are w's weights. */
void emarch_collocation_weights(int order, int j, double weight[MAX_ORDER]);

/* (I - sigma M)^-1, where M holds those weights for the times from 1 on; row and column 0 are not set.
 * Applied to the residuals, it solves the collocation exactly for a mode that one step multiplies by sigma.
 */
void emarch_correction_weights(int order, double sigma, double weight[MAX_ORDER][MAX_ORDER]);

#endif
