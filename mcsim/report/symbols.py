"""Characters of mathematics, by their commands in LaTeX without any package."""


def _pairs(commands: str, characters: str) -> dict[str, str]:
    return dict(zip(commands.split(), characters, strict=True))


GREEK = _pairs(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega""",
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
)

COMMANDS = (
    GREEK
    | _pairs("epsilon varepsilon phi varphi vartheta varpi varrho varsigma", "ϵεϕφϑϖϱς")
    | _pairs("ell hbar partial nabla infty emptyset aleph Re Im wp", "ℓℏ∂∇∞∅ℵℜℑ℘")
    | _pairs("sum prod int oint bigcup bigcap surd forall exists neg", "∑∏∫∮⋃⋂√∀∃¬")
    | _pairs("pm mp times div cdot ast star circ bullet otimes oplus odot", "±∓×÷⋅∗⋆∘∙⊗⊕⊙")
    | _pairs("cup cap setminus wedge vee dagger ddagger top perp angle", "∪∩∖∧∨†‡⊤⊥∠")
    | _pairs("leq geq neq ll gg sim simeq approx cong equiv propto asymp", "≤≥≠≪≫∼≃≈≅≡∝≍")
    | _pairs("in notin ni subset supset subseteq supseteq mid parallel", "∈∉∋⊂⊃⊆⊇∣∥")
    | _pairs("prec succ preceq succeq doteq models vdash triangle", "≺≻⪯⪰≐⊨⊢△")
    | _pairs("to leftarrow leftrightarrow uparrow downarrow mapsto nearrow searrow", "→←↔↑↓↦↗↘")
    | _pairs("Rightarrow Leftarrow Leftrightarrow longrightarrow Longrightarrow", "⇒⇐⇔⟶⟹")
    | _pairs("langle rangle lfloor rfloor lceil rceil Vert cdots vdots ddots", "⟨⟩⌊⌋⌈⌉‖⋯⋮⋱")
)

# Combining marks, by the command that sets one over a symbol.
ACCENTS = _pairs(
    "hat tilde bar dot ddot check breve acute grave vec",
    "\u0302\u0303\u0304\u0307\u0308\u030c\u0306\u0301\u0300\u20d7",
)
