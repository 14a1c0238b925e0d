{# Macros that write dense layers. `models/c_weights.py` lays their weights out, and says why they come in blocks.

   A compiler keeps a running sum in a register only if it is a variable of its own. So these macros write each
   product out, and a multiply-add then takes little more than the load of its weight and itself. #}

{# The products of the next `count` values of each of `vectors` with the weights at `w`. All those pointers move on.
   The sums of a vector called `x` are `x0`, `x1` and so on, one for each of the `rows`. #}
{% macro products(rows, count, vectors) %}
{% for i in range(count) %}
{% for row in range(rows) %}
{% for vector in vectors %}
{{ vector }}{{ row }} += w[{{ i * rows + row }}] * {{ vector }}[{{ i }}];
{% endfor %}
{% endfor %}
{% endfor %}
w += {{ count * rows }};
{%- for vector in vectors %} {{ vector }} += {{ count }};{% endfor %}
{% endmacro %}

{# The same for all `n_in` values, as a loop of about `products_at_once` products. #}
{% macro add_products(rows, n_in, vectors) %}
{% set count = [products_at_once // (rows * vectors | length), 1] | max %}
{% if n_in >= count %}
for (int i = 0; i < {{ n_in // count }}; i++) {
    {{ products(rows, count, vectors) | indent }}
}
{% endif %}
{% if n_in % count %}
{{ products(rows, n_in % count, vectors) }}
{% endif %}
{% endmacro %}

{# A loop over the blocks of each size. The caller writes the body for a block of `rows`, which starts at row `first`. #}
{% macro for_blocks(blocks) %}
{% for rows, start, stop in blocks %}
for (int first = {{ start }}; first < {{ stop }}; first += {{ rows }}) {
    {{ caller(rows) | trim | indent }}
}
{% endfor %}
{% endmacro %}

{# A function `name(weights, in, out)` for the `DenseShape` `shape`. With `rectify`, a ReLU follows.
   `weights` is volatile because a compiler that knows the table copies weights into the code, and runs out of registers. #}
{% macro dense(name, shape, rectify=false) %}
static void {{ name }}(const float *volatile weights, const float *in, float *out) {
    const float *w = weights;
{% filter indent(first=true) %}
{% call(rows) for_blocks(shape.blocks) %}
const float *x = in;
{% for row in range(rows) %}
float x{{ row }} = w[{{ row }}];
{% endfor %}
w += {{ rows }};
{{ add_products(rows, shape.n_in, ["x"]) | trim }}
{% for row in range(rows) %}
out[first + {{ row }}] = {{ "rectified(x%d)" % row if rectify else "x%d" % row }};
{% endfor %}
{% endcall %}
{% endfilter %}
}
{%- endmacro %}
