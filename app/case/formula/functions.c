#include "case/formula/functions.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>

static double sign(double x)
{
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* With the sign of the divisor, so that mod(t, period) repeats through t = 0. */
static double modulo(double x, double divisor)
{
    const double rest = fmod(x, divisor);
    return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

/* Unlike fmin and fmax, these keep a NaN. */
static double smallest(const double *values, int count)
{
    double result = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] < result || isnan(values[i])) result = values[i];
    return result;
}

static double largest(const double *values, int count)
{
    double result = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] > result || isnan(values[i])) result = values[i];
    return result;
}

/* GSL's error handler, which may abort, sees underflow, overflow and arguments out of range. So these take
 * its scaled forms, and only between `tiny` and `huge`, beyond which the leading terms are exact. */
static const double tiny = 1e-300, huge = 1e3;

/* exp(x) itself overflows a little before I0(x) and I1(x) do. */
static double unscaled(double scaled, double x)
{
    const double root = exp(fabs(x) / 2);
    return root * scaled * root;
}

static double bessel_i0(double x)
{
    return fabs(x) < huge ? unscaled(gsl_sf_bessel_I0_scaled(x), x) : fabs(x) * INFINITY;
}

static double bessel_i1(double x)
{
    if (fabs(x) < tiny) return x / 2;
    return fabs(x) < huge ? unscaled(gsl_sf_bessel_I1_scaled(x), x) : x * INFINITY;
}

static double bessel_k0(double x)
{
    if (!(x > 0)) return x == 0 ? INFINITY : NAN;
    return x < huge ? exp(-x) * gsl_sf_bessel_K0_scaled(x) : 0;
}

static double bessel_k1(double x)
{
    if (!(x > tiny)) return x >= 0 ? 1 / fabs(x) : NAN;
    return x < huge ? exp(-x) * gsl_sf_bessel_K1_scaled(x) : 0;
}

#define OF_ONE(name, function)     \
    {                              \
        name, function, NULL, NULL \
    }
#define OF_TWO(name, function)     \
    {                              \
        name, NULL, function, NULL \
    }
#define OF_MANY(name, function)    \
    {                              \
        name, NULL, NULL, function \
    }

const formula_function formula_functions[] = {
    OF_ONE("sin", sin),
    OF_ONE("cos", cos),
    OF_ONE("tan", tan),
    OF_ONE("asin", asin),
    OF_ONE("acos", acos),
    OF_ONE("atan", atan),
    OF_TWO("atan2", atan2),
    OF_ONE("sinh", sinh),
    OF_ONE("cosh", cosh),
    OF_ONE("tanh", tanh),
    OF_ONE("asinh", asinh),
    OF_ONE("acosh", acosh),
    OF_ONE("atanh", atanh),
    OF_ONE("exp", exp),
    OF_ONE("expm1", expm1),
    OF_ONE("log", log),
    OF_ONE("ln", log),
    OF_ONE("log2", log2),
    OF_ONE("log10", log10),
    OF_ONE("log1p", log1p),
    OF_ONE("sqrt", sqrt),
    OF_ONE("cbrt", cbrt),
    OF_TWO("pow", pow),
    OF_TWO("hypot", hypot),
    OF_ONE("abs", fabs),
    OF_ONE("sign", sign),
    OF_ONE("floor", floor),
    OF_ONE("ceil", ceil),
    OF_ONE("round", round),
    OF_ONE("rint", rint),
    OF_TWO("mod", modulo),
    OF_MANY("min", smallest),
    OF_MANY("max", largest),
    OF_ONE("erf", erf),
    OF_ONE("erfc", erfc),
    OF_ONE("besselj0", j0),
    OF_ONE("besselj1", j1),
    OF_ONE("bessely0", y0),
    OF_ONE("bessely1", y1),
    OF_ONE("besseli0", bessel_i0),
    OF_ONE("besseli1", bessel_i1),
    OF_ONE("besselk0", bessel_k0),
    OF_ONE("besselk1", bessel_k1),
};

const size_t formula_function_count = sizeof formula_functions / sizeof *formula_functions;
