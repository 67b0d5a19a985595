# The atoms of UCUM 2.2, each with its meaning in this registry. Where the code of 2024 and today's
# definition differ in a late digit (AU, pc, u, [Btu_th]), today's holds. The mole is a base unit here,
# and the phot is 10 000 lx, where the code has the reciprocal.
ucum:
  prefixes: [Y, Z, E, P, T, G, M, k, h, da, d, c, m, u, n, p, f, a, z, y, Ki, Mi, Gi, Ti]
  scales: ["[p'diop]", "%[slope]", "[hp'_X]", "[hp'_C]", "[hp'_M]", "[hp'_Q]", "[hp_X]", "[hp_C]", "[hp_M]", "[hp_Q]",
    "[kp_X]", "[kp_C]", "[kp_M]", "[kp_Q]", "[USP'U]", "[GPL'U]", "[MPL'U]", "[APL'U]", "[beth'U]", "[anti'Xa'U]",
    "[todd'U]", "[dye'U]", "[smgy'U]", "[bdsk'U]", "[ka'U]", "[knk'U]", "[mclg'U]", "[tb'U]", "[CCID_50]",
    "[TCID_50]", "[EID_50]", "[FFU]", "[IR]", "[BAU]", "[AU]", "[Amb'a'1'U]", "[PNU]", "[Lf]", "[D'ag'U]",
    "[FEU]", "[ELU]", "[EU]", "[m/s2/Hz^(1/2)]", "bit_s"]
  metric:
    m: m
    s: s
    K: K
    cd: cd
    mol: mol
    sr: sr
    Hz: Hz
    N: N
    Pa: Pa
    J: J
    W: W
    V: V
    S: S
    Wb: Wb
    T: T
    H: H
    lm: lm
    lx: lx
    Bq: Bq
    Gy: Gy
    L: L
    t: t
    bar: bar
    eV: eV
    pc: pc
    gf: gf
    dyn: dyn
    erg: erg
    St: St
    Mx: Mx
    Oe: Oe
    sb: sb
    Ci: Ci
    tex: tex
    eq: eq
    osm: osm
    kat: kat
    mho: mho
    bit: bit
    Np: Np
    g: gram
    rad: radian
    C: coulomb
    A: ampere
    F: farad
    Ohm: ohm
    Cel: degC
    Sv: sievert
    l: L
    ar: are
    u: Da
    "[c]": c_0
    "[h]": 6.62607015e-34 J s
    "[k]": k_B
    "[eps_0]": 10000000/4 farad m/(pi c_0^2 s^2)
    "[mu_0]": 4e-7 pi N/ampere^2
    "[e]": q_e
    "[m_e]": m_e
    "[m_p]": 1.67262192595e-27 kg
    "[G]": 6.6743e-11 m^3/(kg s^2)
    "[g]": g_n
    "[ly]": ly
    Ky: kayser
    Gal: galileo
    P: poise
    Bi: abA
    G: gauss
    Gb: gilbert
    Lmb: lambert
    ph: phot
    R: roentgen
    RAD: rd
    REM: rem
    "cal_[15]": cal_15
    "cal_[20]": cal_20
    cal_m: cal_mean
    cal_IT: cal_IT
    cal_th: cal_th
    cal: cal_th
    "m[H2O]": mH2O
    "m[Hg]": 133322 Pa
    "g%": gram/dL
    U: enzyme unit
    "[iU]": IU
    "[IU]": IU
    B: bel
    "B[SPL]": 10 dBSPL
    "B[V]": 10 dBV
    "B[mV]": 10 dBmV
    "B[uV]": 10 dBuV
    "B[10.nV]": 10 dB10nV
    "B[W]": 10 dBW
    "B[kW]": 10 dBkW
    st: stere
    By: byte
    Bd: s^-1
  other:
    "[pi]": pi
    "%": percent
    "[ppth]": ppth
    "[ppm]": ppm
    "[ppb]": ppb
    "[pptr]": pptr
    gon: gon
    deg: deg
    min: min
    h: h
    d: d
    a_t: a_t
    a_j: a_j
    a_g: a_g
    wk: wk
    mo_j: mo_j
    atm: atm
    "'": arcmin
    "''": arcsec
    a: a_j
    mo_s: 29.53059 d
    mo_g: 1/12 a_g
    mo: mo_j
    AU: astronomical unit
    "[lbf_av]": lbf
    "[in_i]": in
    "[ft_i]": ft
    "[yd_i]": yd
    "[mi_i]": mi_intl
    "[fth_i]": fathom
    "[nmi_i]": NM
    "[kn_i]": kn
    "[sin_i]": in^2
    "[sft_i]": ft^2
    "[syd_i]": yd^2
    "[cin_i]": in^3
    "[cft_i]": ft^3
    "[cyd_i]": yd^3
    "[bf_i]": fbm
    "[cr_i]": cord
    "[crd_us]": cord
    "[mil_i]": thou
    "[cml_i]": cmil
    "[hd_i]": 4 in
    "[ft_us]": ft_US
    "[yd_us]": 3 ft_US
    "[in_us]": 1/12 ft_US
    "[rd_us]": 16.5 ft_US
    "[ch_us]": 66 ft_US
    "[lk_us]": 0.66 ft_US
    "[rch_us]": 100 ft_US
    "[rlk_us]": ft_US
    "[fth_us]": 6 ft_US
    "[fur_us]": 660 ft_US
    "[mi_us]": mi_US
    "[acr_us]": ac_US
    "[srd_us]": 272.25 ft_US^2
    "[smi_us]": mi_US^2
    "[sct]": mi_US^2
    "[twp]": 36 mi_US^2
    "[mil_us]": 1/12000 ft_US
    "[in_br]": 2.539998 cm
    "[ft_br]": 12 (2.539998 cm)
    "[rd_br]": 198 (2.539998 cm)
    "[ch_br]": 792 (2.539998 cm)
    "[lk_br]": 7.92 (2.539998 cm)
    "[fth_br]": 72 (2.539998 cm)
    "[pc_br]": 30 (2.539998 cm)
    "[yd_br]": 36 (2.539998 cm)
    "[mi_br]": 63360 (2.539998 cm)
    "[nmi_br]": 72960 (2.539998 cm)
    "[kn_br]": 72960 (2.539998 cm)/h
    "[acr_br]": 6272640 (2.539998 cm)^2
    "[gal_us]": gal_US
    "[bbl_us]": bbl_oil
    "[qt_us]": qt_US
    "[pt_us]": pt_US
    "[gil_us]": 4 floz_US
    "[foz_us]": floz_US
    "[fdr_us]": 1/8 floz_US
    "[min_us]": 1/480 floz_US
    "[bu_us]": bu_US
    "[gal_wi]": gal_dry
    "[pk_us]": pk_US
    "[dqt_us]": qt_dry
    "[dpt_us]": pt_dry
    "[tbs_us]": tbsp_US
    "[tsp_us]": tsp_US
    "[cup_us]": cup_US
    "[foz_m]": 30 mL
    "[cup_m]": 240 mL
    "[tsp_m]": 5 mL
    "[tbs_m]": 15 mL
    "[gal_br]": gal_UK
    "[pk_br]": 2 gal_UK
    "[bu_br]": 8 gal_UK
    "[qt_br]": qt_UK
    "[pt_br]": pt_UK
    "[gil_br]": 5 floz_UK
    "[foz_br]": floz_UK
    "[fdr_br]": 1/8 floz_UK
    "[min_br]": 1/480 floz_UK
    "[gr]": grain
    "[lb_av]": lbm
    "[oz_av]": oz_av
    "[dr_av]": dr_av
    "[scwt_av]": cwt_US
    "[lcwt_av]": cwt_UK
    "[ston_av]": ton_US
    "[lton_av]": ton_UK
    "[stone_av]": stone
    "[pwt_tr]": dwt
    "[oz_tr]": ozt
    "[oz_ap]": ozt
    "[lb_tr]": lbt
    "[lb_ap]": lbt
    "[sc_ap]": 20 grain
    "[dr_ap]": 60 grain
    "[oz_m]": 28 gram
    "[lne]": 1/12 in
    "[pnt]": 1/72 in
    "[pca]": 1/6 in
    "[pnt_pr]": 0.013837 in
    "[pca_pr]": 0.166044 in
    "[pied]": 32.48 cm
    "[pouce]": 32.48/12 cm
    "[ligne]": 32.48/144 cm
    "[didot]": 32.48/864 cm
    "[cicero]": 32.48/72 cm
    "[degF]": degF
    "[degR]": degR
    "[degRe]": degRe
    "[Cal]": kcal_th
    "[Btu_39]": Btu_39
    "[Btu_59]": Btu_59
    "[Btu_60]": Btu_60
    "[Btu_m]": Btu_mean
    "[Btu_IT]": Btu_IT
    "[Btu_th]": Btu_th
    "[Btu]": Btu_th
    "[HP]": hp_mech
    "[den]": den
    "[in_i'H2O]": inH2O_conv
    "[in_i'Hg]": 3386.3788 Pa
    "[PRU]": 133.322 Pa s/mL
    "[wood'U]": 133.322 Pa min/L
    "[diop]": dpt
    "[mesh_i]": in^-1
    "[Ch]": 1/3 mm
    "[drp]": 1/20 mL
    "[hnsf'U]": HU
    "[MET]": 3.5 mL/(min kg)
    "[pH]": pH
    "[S]": svedberg
    "[HPF]": "1"
    "[LPF]": "100"
    "[arb'U]": arbitrary unit
    "[PFU]": PFU
    "[CFU]": CFU
    Ao: angstrom
    b: barn
    att: at_tech
    "[psi]": psi
    circ: rev
    sph: 4 pi sr
    "[car_m]": carat
    "[car_Au]": "1/24"
    "[smoot]": 67 in
    "[NTU]": NTU
    "[FNU]": FNU
